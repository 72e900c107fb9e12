import pytest

from closient.lib.web.ids import short
from products.models import Product
from tests.actors import ok, refused
from tests.things import GTIN, with_check_digit

PRODUCTS = "/products/api/v1/products"


def test_a_bare_gtin_gives_the_contracts_defaults_and_a_claim(owner):
    created = owner.create("5060088701973")
    measures = ["length", "width", "height", "depth", "gross_weight", "net_weight"]
    texts = [
        "product_name",
        "brand",
        "manufacturer",
        "description",
        "image_url",
        "country_of_origin",
        "net_content",
    ]
    texts += [f"{name}_uom" for name in measures] + [
        f"gpc_{n}_code" for n in ("brick", "class", "family", "segment")
    ]
    assert created == {
        **dict.fromkeys(texts, ""),
        **dict.fromkeys([*measures, "net_content_value", "net_content_uom"]),
        "id": short(Product.objects.get().id),
        "gtin": "05060088701973",
        "is_claimed": True,
        "data_source": "claimed",
        "confidence_score": 0,
        "field_confidence": {},
        "metadata": {},
        "owner_id": short(owner.organization.id),
        "claim_verification_status": "unverified",
    }


def test_a_wrong_check_digit_is_refused_with_the_right_one(owner):
    assert "expected 3" in refused(owner.post(PRODUCTS, {"gtin": "5060088701974"}), 422, "gtin")


def test_an_existing_gtin_of_any_length_is_409_and_says_if_it_can_be_claimed(owner, outsider):
    owner.create("5060088701973")
    assert "claimed" not in refused(outsider.post(PRODUCTS, {"gtin": "05060088701973"}), 409)
    ok(owner.delete(f"{PRODUCTS}/5 060088-701973"))
    assert "can be claimed" in refused(outsider.post(PRODUCTS, {"gtin": "05060088701973"}), 409)


@pytest.mark.parametrize(
    "fields",
    [
        {"product_name": "x" * 256},
        {"product_name": None},
        {"country_of_origin": "XX"},
        {"country_of_origin": "USA"},
        {"net_content": "x" * 101},
        {"ingredients": "a\x00"},
        {"organization_id": "nobody"},
        {"metadata": {f"k{n}": "v" for n in range(51)}},
        {"metadata": {"a": "\x00"}},
    ],
)
def test_a_bad_field_is_named_and_nothing_is_created(owner, fields):
    refused(owner.post(PRODUCTS, {"gtin": GTIN, **fields}), 422, next(iter(fields)))
    assert not Product.objects.exists()


def test_a_key_creates_only_for_its_own_organization(owner, outsider):
    refused(outsider.post(PRODUCTS, {"gtin": GTIN, "organization_id": str(owner.organization.id)}), 403)
    assert owner.create(GTIN, organization_id=str(owner.organization.id))["is_claimed"]


def test_the_list_holds_the_callers_products_in_a_fixed_number_of_queries(
    owner, outsider, django_assert_num_queries
):
    outsider.create(GTIN, product_name="Crème soda")
    for n in range(30):
        owner.create(with_check_digit(f"9521101{n:05}"), product_name=f"CRÈME {n}%", brand="Dairy" * (n % 2))
    with django_assert_num_queries(5):  # Two of them count the call.
        assert ok(owner.get(PRODUCTS))["pagination"]["total_count"] == 30
    searches = {"crème dairy": 15, "29%": 1, "_": 0, "952110100002": 1}
    assert {q: ok(owner.get(PRODUCTS, q=q))["pagination"]["total_count"] for q in searches} == searches
    refused(owner.get(PRODUCTS, q="\x00"), 422, "q")
