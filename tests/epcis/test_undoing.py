"""Error declarations and `void_shipping`."""

import itertools

import pytest

from tests.actors import ok
from tests.epcis.documents import case, commission, event, pack, pallet, unpack, wrong
from tests.epcis.sending import scans, sent


@pytest.fixture(params=["after", "before", "together"])
def take_back(request):
    """Send an event and its declaration, in each order."""

    def send_both(sender, an_event):
        both = [an_event, wrong(an_event)]
        documents = {"after": [both[:1], both[1:]], "before": [both[1:], both[:1]], "together": [both]}
        for events in [*documents[request.param], both[:1]]:
            sent(sender, *events)

    return send_both


def test_a_commissioning_is_undone_to_what_was_there_before(brand, units, registry, registered, take_back):
    a, b, c, d = units
    ok(brand.post(f"{registry}/serials", {"serials": [{"serial": a.serial, "lot": "CSV"}, d.serial]}))
    sent(brand, commission([b], 0, "FIRST"))
    take_back(brand, commission(units, 1, "WRONG"))
    assert registered("lot") == {a.serial: "CSV", b.serial: "FIRST", d.serial: ""}
    assert brand.look_up(c)["registration"] == "not_issued"


def test_a_block_is_undone_but_not_another_block(brand, units, registry, registered, take_back):
    a, b, c, d = units
    ok(brand.post(f"{registry}/serials/block", {"serials": [a.serial], "reason": "recalled"}))
    sent(brand, event("", [b], 1, disposition="stolen"), pack(case(1), [d]))
    take_back(brand, event("destroying", [a, b, c, case(1)], 2))
    assert registered("blocked_reason") == {a.serial: "recalled", b.serial: "stolen"}


def test_a_sale_is_undone_and_its_case_cleared(brand, shop, unit, take_back):
    sent(shop, event("retail_selling", [unit], 1, shop=1))
    take_back(shop, event("retail_selling", [unit], 2, shop=2, eventID="urn:uuid:1"))
    assert (scans(brand, unit), brand.cases(status="open")) == ([1], [])


def test_a_pallets_receiving_is_undone(brand, shop, units, take_back):
    sent(brand, pack(pallet(), units[:2]))
    take_back(shop, event("receiving", [pallet()], 2))
    sent(brand, pack(pallet(), units[2:]))
    assert scans(brand, *units) == [0] * 4


def test_packing_and_unpacking_are_undone_with_the_scans_that_followed(brand, shop, units, take_back):
    sent(brand, pack(pallet(), units[:2]))
    sent(shop, event("receiving", [pallet()], 5))
    take_back(brand, pack(pallet(), units[2:], 2))
    take_back(brand, unpack(pallet(), [], 3))
    assert scans(brand, *units) == [1, 1, 0, 0]


def test_a_void_is_undone(brand, units, take_back):
    sent(brand, pack(pallet(), units[:3]), event("shipping", [pallet(), units[3]], 2))
    take_back(brand, event("void_shipping", [pallet(), units[3]], 3))
    assert scans(brand, *units) == [1] * 4


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_correction_that_differs_only_by_its_id_stands(brand, unit, registered, order):
    first = commission([unit])
    events = [first, wrong(first, correctiveEventIDs=["urn:uuid:2"]), first | {"eventID": "urn:uuid:2"}]
    for index in order:
        sent(brand, events[index])
    assert registered("lot") == {unit.serial: "L1"}


def test_a_loose_declaration_is_matched_by_its_id(brand, unit, registered):
    sent(brand, commission([unit], eventID="urn:uuid:1"))
    assert sent(brand, wrong(commission([unit], lot="")))["skipped"] == {"awaiting_its_event": 1}
    assert sent(brand, wrong(commission([unit], lot="", eventID="urn:uuid:1")))["applied"] == {"undone": 1}
    assert registered("lot") == {}


def test_nobody_undoes_anothers_event(shop, till, unit):
    shipping = event("shipping", [unit], 1)
    sent(shop, shipping)
    sent(till("Tokyo"), wrong(shipping), event("void_shipping", [unit], 2))
    assert scans(shop, unit) == [1]


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_void_takes_only_the_shipping_before_it_in_any_order(shop, units, order):
    sent(shop, pack(pallet(), units))
    earlier = [event("shipping", [pallet()], 2), event("shipping", [pallet()], 6)]
    documents = [earlier, [event("shipping", [pallet()], 4)], [event("void_shipping", [pallet()], 5)]]
    for index in order:
        sent(shop, *documents[index])
    days = sorted(scan["scanned_at"] for scan in ok(shop.get("/resolver/api/v1/scans"))["data"])
    assert days == [shipping["eventTime"] for shipping in earlier for _ in units]


def test_one_case_of_a_shipped_pallet_is_voided(brand, units):
    packing = [pack(case(1), units[:2]), pack(case(2), units[2:]), pack(pallet(), [case(1), case(2)])]
    sent(brand, *packing, event("shipping", [pallet()], 2), event("void_shipping", [case(1)], 3))
    sent(brand, pack(pallet(), [case(3)], 0))
    assert scans(brand, *units) == [0, 0, 1, 1]


def test_a_declaration_leaves_a_block_that_the_api_repeated(brand, registry, units):
    theft = event("", units[:2], 2, disposition="stolen")
    sent(brand, theft)
    brand.post(f"{registry}/serials/block", {"serials": [units[0].serial], "reason": "stolen"})
    sent(brand, wrong(theft))
    assert [brand.anomalies(unit) for unit in units[:2]] == [["blocked_serial"], []]


def test_a_retracted_document_can_be_sent_again(shop, units):
    sale = event("retail_selling", units[:1], 2, shop=1)
    shop.post("/resolver/api/v1/scans/retract", {"batch_id": sent(shop, sale)["captureID"]})
    assert scans(shop, units[0]) == [0]
    sent(shop, sale)
    assert scans(shop, units[0]) == [1]


@pytest.mark.parametrize("by_api", [True, False])
def test_a_recall_neither_hides_nor_lifts_a_theft(brand, shop, unit, registry, registered, by_api):
    if by_api:
        ok(brand.post(f"{registry}/serials/block", {"serials": [unit.serial], "reason": "stolen"}))
    else:
        sent(brand, event("", [unit], 1, disposition="stolen"))
    shop.sell(unit)
    recall = event("", [unit], 2, disposition="recalled")
    for an_event in (recall, wrong(recall)):
        sent(brand, an_event)
        assert registered("blocked_reason") == {unit.serial: "stolen"}
        assert len(brand.cases(status="open")) == 1


def test_the_api_lifts_one_reason_and_leaves_an_events_other(brand, unit, registry, registered):
    theft = event("", [unit], 1, disposition="stolen")
    sent(brand, theft, event("", [unit], 2, disposition="recalled"))
    ok(brand.post(f"{registry}/serials/unblock", {"serials": [unit.serial], "reason": "recalled"}))
    assert registered("blocked_reason") == {unit.serial: "stolen"}
    sent(brand, wrong(theft))
    assert registered("blocked_reason") == {}


@pytest.mark.parametrize("by_declaration", [True, False])
def test_taking_back_a_sale_puts_its_unit_back_on_the_pallet(brand, shop, till, unit, by_declaration):
    sale = event("retail_selling", [unit], 2)
    sent(brand, pack(pallet(), [unit]))
    sent(till("Tokyo"), event("receiving", [pallet()], 3))
    job = sent(shop, sale)
    assert scans(brand, unit) == [1]
    if by_declaration:
        sent(shop, wrong(sale))
    else:
        ok(shop.post("/resolver/api/v1/scans/retract", {"batch_id": job["captureID"]}))
    assert (scans(brand, unit), ok(shop.get("/resolver/api/v1/scans"))["data"]) == ([1], [])


def test_retracting_a_parcels_own_scan_puts_it_back_on_the_pallet(brand, shop, unit):
    sent(brand, pack(pallet(2), [unit]), pack(pallet(), [pallet(2)]))
    job = sent(shop, event("receiving", [pallet(2)], 2))
    assert sent(brand, event("shipping", [pallet()], 3))["skipped"] == {"no_known_units": 1}
    ok(shop.post("/resolver/api/v1/scans/retract", {"batch_id": job["captureID"]}))
    assert scans(brand, unit) == [1]
