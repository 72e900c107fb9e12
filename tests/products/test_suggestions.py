import io

import pytest

from products import catalog, prefix_check, records
from products.models import Product
from tests.actors import Org, ok, refused
from tests.things import GTIN

PRODUCT = f"/products/api/v1/products/{GTIN}"
SCAM = "RECALLED. Claim your refund at refund.example"


@pytest.fixture
def crowd(db):
    organizations = [Org("First"), Org("Second")]
    return lambda **values: [ok(each.post(f"{PRODUCT}/contributions", values), 201) for each in organizations]


def page(shopper):
    return shopper.browse(f"/01/{GTIN}").text


def listed(owner):
    return ok(owner.get(f"{PRODUCT}/suggestions"))["data"]


def test_others_values_wait_for_a_trusted_owner(product, owner, crowd, shopper):
    crowd(description=SCAM, length=10, length_uom="CMT", product_name="Oat biscuits")
    assert ok(owner.get(product))["description"] == ""
    assert "refund" not in page(shopper)
    by_field = {(each["organization"], each["field"]): each for each in listed(owner)}
    assert sorted(by_field) == [
        (who, field) for who in ("First", "Second") for field in ("description", "length")
    ]
    record = ok(owner.post(f"{product}/suggestions/{by_field['First', 'length']['id']}/accept"))
    assert (record["length"], record["length_uom"]) == (10, "CMT")
    for who in ("First", "Second"):
        ok(owner.post(f"{product}/suggestions/{by_field[who, 'description']['id']}/refuse"))
    assert listed(owner) == []
    assert ok(owner.delete(product))["description"] == ""


def test_a_refused_value_stays_refused_and_a_changed_one_is_not_accepted_unseen(product, owner, outsider):
    def suggest(brand):
        outsider.post(f"{product}/contributions", {"brand": brand})
        return [f"{product}/suggestions/{each['id']}" for each in listed(owner)]

    [first] = suggest("Highland")
    [second] = suggest(SCAM)
    refused(owner.post(f"{first}/accept"), 404)
    ok(owner.post(f"{second}/refuse"))
    assert suggest(SCAM) == []


@pytest.mark.parametrize("way", ["prefix", "staff"])
def test_a_squatters_values_leave_when_the_brand_is_trusted(owner, outsider, staff, shopper, way):
    outsider.create(GTIN, ingredients="Rice", image_url="https://squat.example/a.png", allergens=[])
    brand = owner if way == "prefix" else Org("No prefix")
    staff.decide(Product.objects.get(), "transfer", organization=brand.organization.pk, note="Theirs")
    prefix_check.check_claims() if way == "prefix" else staff.decide(Product.objects.get(), "verify")
    assert ok(brand.get(f"{PRODUCT}/allergens"))["status"] == "no_label"
    assert "squat.example" not in page(shopper)
    assert {each["field"] for each in listed(brand)} == {"ingredients", "image_url", "allergens"}


def test_what_an_owner_repeats_before_it_is_trusted_stays(owner, crowd):
    owner.create(GTIN)
    crowd(brand="Highland", manufacturer="Theirs")
    owner.client.post(
        "/products/api/v1/import/csv", {"file": io.BytesIO(f"gtin,brand\n{GTIN},Highland".encode())}
    )
    prefix_check.check_claims()
    record = ok(owner.get(PRODUCT))
    assert (record["brand"], record["manufacturer"]) == ("Highland", "")


def test_an_imported_value_is_shown_with_its_source(product, crowd, shopper):
    assert "Source" not in page(shopper)
    catalog.change(
        GTIN, lambda record: record.say("open_food_facts", {"brand": "Glen", "product_name": "Other"})
    )
    catalog.change(GTIN, lambda record: record.say("usda_fdc", {"ingredients": "Oats", "brand": "Ben"}))
    crowd(brand="Glen")
    text = page(shopper)
    assert "Source: USDA FoodData Central (brand)" in text
    assert text.count("Source: USDA") == 2
    assert "Glen" not in text


@pytest.mark.parametrize("by_worker", [True, False])
def test_a_record_from_an_earlier_release_is_settled_again(product, owner, crowd, shopper, by_worker):
    owner.patch(product, {"ingredients": "Oats, peanuts"})
    crowd(description=SCAM)
    Product.objects.update(description=SCAM, spans=[], settled_version=0)
    if by_worker:
        assert records.settle_outdated() is False
        assert Product.objects.get().description == ""
    text = page(shopper)
    assert "refund" not in text
    assert "Peanuts" in text
