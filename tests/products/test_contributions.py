import pytest

from products import catalog, prefix_check
from products.models import Contribution
from tests.actors import Org, ok, refused
from tests.things import GTIN


@pytest.fixture
def suggest(product):
    return lambda who, **values: ok(who.post(f"{product}/contributions", values), 201)


def imported(source, **values):
    catalog.change(GTIN, lambda record: record.say(source, values))


def distrust(owner):
    owner.organization.prefixes.all().delete()
    prefix_check.check_claims()


def test_one_organization_is_one_voice_and_two_that_agree_pass_the_threshold(suggest, owner, outsider):
    distrust(owner)
    for speaker in (outsider, outsider, outsider.key("editor")):
        assert suggest(speaker, brand="Highland")["brand"] == ""
    record = suggest(Org("Second"), brand="HIGHLAND ")
    assert record["brand"].strip().lower() == "highland"
    assert record["field_confidence"] == {"product_name": 0.9, "brand": 0.64}
    assert record["confidence_score"] == 0.77


def test_the_owners_value_always_wins_even_a_blank_one(suggest, owner, product):
    owner.patch(product, {"brand": ""})
    for n in range(6):
        record = suggest(Org(f"Crowd {n}"), product_name="Wrong", brand="Wrong")
    assert (record["product_name"], record["brand"], record["data_source"]) == ("Oat biscuits", "", "claimed")


def test_the_crowd_gives_an_owned_product_no_label_or_image(suggest, owner, product):
    distrust(owner)
    for n in range(3):
        record = suggest(Org(f"Crowd {n}"), ingredients="Rice", image_url="https://example.com/a.png")
    assert (record["image_url"], ok(owner.get(f"{product}/ingredients"))["data"]) == ("", [])
    assert ok(owner.delete(product))["image_url"] == "https://example.com/a.png"


def test_agreement_raises_confidence_and_disagreement_lowers_it(suggest, outsider):
    assert suggest(outsider, product_name="oat biscuits")["field_confidence"]["product_name"] == 0.94
    assert suggest(outsider, product_name="Rye")["field_confidence"]["product_name"] == 0.623
    assert suggest(outsider, product_name=None)["field_confidence"]["product_name"] == 0.9


def test_data_source_names_who_gave_most_of_the_record(suggest, owner, outsider, product):
    imported("open_food_facts", product_name="Oatcakes", brand="Highland")
    assert ok(owner.get(product))["product_name"] == "Oat biscuits"
    freed = ok(owner.delete(product))
    assert (freed["product_name"], freed["data_source"]) == ("Oatcakes", "open_food_facts")
    assert suggest(outsider, product_name="Spoiled")["product_name"] == "Oatcakes"
    imported("usda_fdc", product_name="OAT CAKES, ROUGH", brand="HIGHLAND FOODS")
    assert ok(owner.get(product))["data_source"] == "usda_fdc"


def test_a_number_never_gets_another_sources_unit(suggest, owner, outsider):
    distrust(owner)
    suggest(outsider, length=10, length_uom="CMT")
    assert suggest(Org("Second"), length=10, length_uom="INH")["length"] is None


def test_staff_strike_a_contribution_out(product, owner, staff):
    imported("imported", brand="Wrong")
    staff.decide(Contribution.objects.get(voice="imported"), "strike")
    assert ok(owner.get(product))["brand"] == ""


def test_an_owner_or_an_empty_suggestion_is_refused(product, owner, outsider):
    refused(owner.post(f"{product}/contributions", {"brand": "Ours"}), 409)
    refused(outsider.post(f"{product}/contributions", {"colour": "red"}), 422)
