import io

import pytest

from products import catalog
from tests.actors import Org, ok, refused
from tests.things import GTIN, with_check_digit

RUSSIAN = "мука пшеничная, молоко, арахис"
UNREAD = "This label could not be read"


@pytest.fixture
def after(owner, product, shopper):
    """The allergens and the page, after the owner's changes."""

    def change(**values):
        ok(owner.patch(product, values))
        found = ok(owner.get(f"{product}/allergens"))
        return list(found.values())[:3], shopper.browse(f"/01/{GTIN}").text

    return change


def test_each_status(after):
    assert after()[0] == ["no_label", [], []]
    assert after(ingredients="Sugar, milk. May contain peanuts")[0] == ["read", ["milk"], ["peanuts"]]
    found, page = after(ingredients=RUSSIAN)
    assert found == ["unread", [], []]
    assert UNREAD in page
    found, page = after(allergens=["Peanut", "en:milk"])
    assert (found[0], sorted(found[1])) == ("declared", ["milk", "peanuts"])
    assert UNREAD not in page
    assert after(allergens=None)[0][0] == "unread"


def test_a_declaration_adds_to_the_label_and_never_hides_it(after):
    found, _ = after(
        ingredients="Sugar, milk. May contain eggs", allergens=[], may_contain=["milk", "sesame"]
    )
    assert (found[:2], sorted(found[2])) == (["declared", ["milk"]], ["eggs", "sesame"])
    assert after(allergens=["eggs"])[0][2] == ["sesame"]


def test_traces_alone_or_a_data_sets_tags_make_no_unread_label_whole(after):
    catalog.change(GTIN, lambda record: record.say("open_food_facts", {"allergens": ["milk"]}))
    found, page = after(ingredients=RUSSIAN, may_contain=["eggs"])
    assert found == ["unread", ["milk"], ["eggs"]]
    assert UNREAD in page
    assert "Contains" not in page
    assert "Source: Open Food Facts (allergens)" in page


def test_the_brands_emphasis_is_kept_as_emphasis_and_its_markup_as_text(after):
    _, page = after(ingredients="<b>молоко</b>, _арахис_, соль &lt;script&gt;")
    assert "<b>молоко</b>, <b>арахис</b>, соль &lt;script&gt;" in page


def test_declaring_none_is_kept_from_creation(owner):
    gtin = owner.create(with_check_digit("952110100001"), allergens=[])["gtin"]
    assert ok(owner.get(f"/products/api/v1/products/{gtin}/allergens"))["status"] == "declared"


def test_an_unknown_name_is_refused(owner, product):
    assert "'kryptonite'" in refused(
        owner.patch(product, {"allergens": ["milk", "kryptonite"]}), 422, "allergens"
    )


def test_the_crowd_declares_nothing_even_for_an_unclaimed_product(owner, product):
    owner.delete(product)
    for name in "ABC":
        ok(Org(name).post(f"{product}/contributions", {"allergens": []}), 201)
    assert ok(owner.get(f"{product}/allergens"))["status"] == "no_label"


def test_a_column_for_each_allergen_never_reads_as_none(owner, product):
    table = f"gtin,Allergen (Milk),Allergen (Peanut)\n{GTIN},No,Yes"
    report = ok(owner.client.post("/products/api/v1/import/csv", {"file": io.BytesIO(table.encode())}))
    assert (report["error_count"], ok(owner.get(f"{product}/allergens"))["status"]) == (1, "no_label")
