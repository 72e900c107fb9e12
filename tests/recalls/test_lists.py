from urllib.parse import quote

import pytest

from tests.actors import ok, refused
from tests.recalls.routes import API, ENDED, OF_PRODUCT, UNCATALOGUED, titles, url
from tests.things import GTIN


def of_lot(lot, gtin=GTIN):
    return f"{API}/products/{gtin}/batches/{lot}/recalls"


@pytest.mark.parametrize("path", [OF_PRODUCT, of_lot("L1"), of_lot("L1", GTIN[1:])])
def test_a_list_has_ended_recalls_too_and_filters_by_status(owner, outsider, recall, path):
    ok(owner.patch(url(recall("Ended")), ENDED))
    recall("Ongoing")
    assert titles(ok(outsider.get(path))) == ["Ongoing", "Ended"]
    assert titles(ok(outsider.get(path, page=2, page_size=1))) == ["Ended"]
    assert titles(ok(outsider.get(path, status="ONGOING"))) == ["Ongoing"]
    refused(outsider.get(path, status="open"), 422, "status")


def test_a_gtin_outside_the_catalog_has_empty_lists(outsider, recall):
    recall()
    for path in (f"{API}/products/{UNCATALOGUED}/recalls", of_lot("L1", UNCATALOGUED)):
        assert ok(outsider.get(path))["data"] == []


def test_a_lots_list_tells_what_covers_it_from_what_may(outsider, recall):
    recall("All")
    recall("Named", lots=["a150"], expiry_to="2026-01-01")
    recall("Prefix", lots=[{"prefix": "A1"}])
    recall("Range", lots=[{"from": "a100", "to": "a199"}])
    recall("Dates", expiry_from="2026-01-01")
    recall("Another lot or dates", lots=["B1"], expiry_from="2026-01-01")
    recall("Other lots", lots=["A15", {"prefix": "A1500"}, {"from": "A10", "to": "A19"}])
    assert {row["title"]: row["coverage"] for row in ok(outsider.get(of_lot("A150")))["data"]} == {
        **dict.fromkeys(["All", "Named", "Prefix", "Range"], "whole_lot"),
        **dict.fromkeys(["Dates", "Another lot or dates"], "by_expiry"),
    }


@pytest.mark.parametrize("lot", ["24/05", "/", "a/recalls", "x/batches/y", "50%2F", "a b+c?d#e"])
def test_a_lot_may_hold_any_printable_character(outsider, recall, lot):
    recall("This", lots=[lot])
    recall("Another", lots=["24"])
    for spelt in (quote(lot, safe=""), quote(lot)):
        assert titles(ok(outsider.get(of_lot(spelt)))) == ["This"]


@pytest.mark.parametrize("lot", ["", "%20", "x" * 21, "a%00", "%C3%A9"])
def test_a_lot_that_no_code_could_carry_is_refused(outsider, lot):
    refused(outsider.get(of_lot(lot)), 422, "lot")
