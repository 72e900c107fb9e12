"""Every barcode that recalled goods carry."""

import pytest

from resolver.goods.recalls import editing
from tests.actors import CHECK, ok
from tests.things import GTIN, with_check_digit

SSCC = with_check_digit("09521101000000001")
CASE = with_check_digit(f"1{GTIN[1:-1]}")
NOTATIONS = [
    f"(02){GTIN}(37)12(10){{}}",
    f"]C102{GTIN}3712\x1d10{{}}",
    f"(00){SSCC}(02){GTIN}(37)12(10){{}}",
    f"]C100{SSCC}02{GTIN}3712\x1d10{{}}",
    f"03{GTIN}10{{}}",
    f"(8006){GTIN}0102(10){{}}",
    f"8006{GTIN}0102\x1d10{{}}",
    f"https://brand.example/8006/{GTIN}0102/10/{{}}",
    f"]E0{GTIN[1:]}]e010{{}}",
    f"]E0{GTIN[1:]}\r\n]e01741010110{{}}",
    f"]e001{GTIN}]e010{{}}",
]


@pytest.mark.parametrize("notation", NOTATIONS)
def test_each_notation_is_read_by_a_check_and_a_batch(recall, till, notation):
    recall(lots=["L1"])
    shop, codes = till("Toronto"), [notation.format(lot) for lot in ("L1", "L2")]
    assert [shop.check(code) for code in codes] == [["stop", "recalled"], ["sell"]]
    results = shop.upload(*({"code": code, "kind": "receiving"} for code in codes))
    assert [(one["decision"], one["recommendation"]) for one in results] == [
        ("stop", "flag_for_review"),
        ("sell", "proceed"),
    ]


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (f"(02){GTIN}(21)S1", "names all the items"),
        (f"(02){GTIN}(37)1x", "A count (37)"),
        (f"(8006){GTIN}", "has 18 digits"),
        ("]E09521101530019]e010L1", "wrong check digit"),
    ],
)
def test_a_misread_is_refused(till, code, cause):
    assert cause in ok(till("Toronto").get(CHECK, code=code), 422)["detail"]


def test_an_outer_case_of_a_recalled_lot_is_reviewed(recall, till, shopper):
    recall(lots=["L1"])
    shop = till("Toronto")
    assert shop.check(CASE) == shop.check(f"(01){CASE}(10)L1") == ["review", "recall_possible"]
    assert shop.check(f"(01){CASE}(10)L2") == shop.check(with_check_digit("1952110153002")) == ["sell"]
    assert "Some packs are recalled" in shopper.browse(f"/p/01/{CASE}").text


@pytest.mark.parametrize(
    ("recalled", "repriced", "other"),
    [("27131600000", "27131600899", "27131700899"), ("234567800000", "234567801250", "234567901250")],
)
def test_weighed_goods_match_on_the_digits_before_the_price(till, recalled, repriced, other):
    recalled, repriced, other = map(with_check_digit, (recalled, repriced, other))
    chain, rival = till("Toronto"), till("Tokyo")
    ok(chain.post(f"/compliance/api/v1/products/{recalled}/recalls", {"title": "E", "private": True}), 201)
    assert (chain.check(repriced), rival.check(repriced)) == (["stop", "withdrawn"], ["sell"])
    editing.open_recall(recalled, None, "staff", {"title": "Listeria"})
    assert rival.check(repriced) == ["review", "recall_possible"]
    assert chain.check(other) == rival.check(other) == ["sell"]


def test_a_shops_own_counter_is_not_taken_for_a_price(till):
    editing.open_recall("2000000274249", None, "staff", {"title": "Listeria"})
    assert till("Toronto").check("2000000274256") == ["sell"]
