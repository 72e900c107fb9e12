from tests.actors import ok
from tests.things import with_check_digit

LABEL = "INGREDIENTS: Chocolate 12,5% (SUGAR, cocoa butter, milk powder), coconut milk. May contain peanuts."


def test_ingredients_come_in_label_order_with_their_parents(
    owner, outsider, product, django_assert_num_queries
):
    owner.patch(product, {"ingredients": LABEL})
    page = ok(outsider.get(f"{product}/ingredients"))
    rows = page["data"]
    assert [LABEL[row["start"] : row["end"]] for row in rows] == [row["text"] for row in rows]
    assert [(row["text"], row["parent_id"], row["allergens"], row["may_contain"]) for row in rows] == [
        ("Chocolate", None, [], False),
        ("SUGAR", rows[0]["id"], [], False),
        ("cocoa butter", rows[0]["id"], [], False),
        ("milk powder", rows[0]["id"], ["milk"], False),
        ("coconut milk", None, [], False),
        ("peanuts", None, ["peanuts"], True),
    ]
    assert (rows[0]["percentage"], rows[3]["is_major_allergen"]) == (12.5, True)
    assert "label text" in page["allergen_notice"]
    with django_assert_num_queries(5):  # Two of them count the call.
        assert ok(outsider.get(f"{product}/ingredients", page=2, page_size=3))["data"] == rows[3:]
    owner.patch(product, {"ingredients": None})
    assert ok(outsider.get(f"{product}/ingredients"))["data"] == []


def test_synonyms_are_one_substance_that_no_label_renames(owner):
    found = set()
    for n, text in enumerate(["Sugar", "SUCRE", "Zucker", "azúcar", "açúcar"]):
        gtin = owner.create(with_check_digit(f"95211010000{n}"), ingredients=text)["gtin"]
        [row] = ok(owner.get(f"/products/api/v1/products/{gtin}/ingredients"))["data"]
        found.add((row["substance_id"], row["name"].lower()))
    assert [name for _, name in found] == ["sugar"]
