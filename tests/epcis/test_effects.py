import io

import pytest

from products import prefix_check
from resolver.epcis import applying
from resolver.epcis.senders import Sender
from resolver.models import EpcisEvent
from tests.actors import ok
from tests.epcis.documents import case, commission, document, epc, event, pack, pallet
from tests.epcis.sending import finish, post, scans, send, sent
from tests.things import Unit, at, gln, with_check_digit

OTHER_GTIN = with_check_digit("0952110100002")


def own_scans(shop, field):
    return [scan[field] for scan in ok(shop.get("/resolver/api/v1/scans"))["data"]]


def test_commissioning_registers_serials_and_tells_those_with_no_lot(brand, units, registered):
    a, b, c, d = units
    link = f"https://brand.example/01/{c.gtin}/10/OWN/21/{c.serial}?17=410228"
    made = {
        "type": "TransformationEvent",
        "eventTime": at(),
        "inputEPCList": [epc(Unit("IN"))],
        "outputEPCList": [epc(d)],
    }
    job = sent(brand, commission([a, b, link, pallet()]), made)
    assert registered("lot") == {a.serial: "L1", b.serial: "L1", c.serial: "OWN", d.serial: "", "IN": ""}
    assert registered("blocked_reason")["IN"] == "used_up"
    assert list(registered("expiry").values()) == [None, "2040-01-31", "2040-01-31", "2041-02-28", None]
    assert (job["applied"], job["skippedEpcs"]) == ({"registered": 4, "used_up": 1}, {"no_serials": 1})
    assert job["serialsWithoutLot"] == {"count": 1, "examples": [f"(01){d.gtin}(21){d.serial}"]}


@pytest.mark.parametrize(
    ("step", "disposition", "kinds"),
    [
        ("shipping", "in_transit", ["shipping"]),
        ("receiving", "in_progress", ["receiving"]),
        ("retail_selling", "retail_sold", ["sale"]),
        ("dispensing", "dispensed", ["sale"]),
        ("dispensing", "partially_dispensed", []),
        ("receiving", "returned", ["receiving"]),
        ("holding", "returned", []),
        ("shipping", "returned", ["shipping"]),
        ("arriving", "", ["receiving"]),
        ("accepting", "", ["receiving"]),
        ("departing", "", ["shipping"]),
        ("consigning", "", ["shipping"]),
        ("inspecting", "active", []),
        ("https://vendor.example/shipping", "", []),
    ],
)
def test_a_step_is_its_kind_of_scan(shop, unit, step, disposition, kinds):
    job = sent(shop, event(step, [unit], 1, shop=7, disposition=disposition))
    assert own_scans(shop, "kind") == kinds
    assert own_scans(shop, "gln") == [gln(7)] * len(kinds)
    assert own_scans(shop, "batch_id") == [job["captureID"]] * len(kinds)
    assert job["skipped"] == ({} if kinds else {"no_effect": 1})


@pytest.mark.parametrize(
    ("step", "disposition", "reason"),
    [
        ("destroying", "", "destroyed"),
        ("decommissioning", "inactive", "inactive"),
        ("decommissioning", "", "destroyed"),
        ("", "stolen", "stolen"),
        ("holding", "recalled", "recalled"),
    ],
)
def test_blocks(brand, unit, registered, step, disposition, reason):
    assert sent(brand, event(step, [unit], 1, disposition=disposition))["applied"] == {"blocked": 1}
    assert registered("blocked_reason") == {unit.serial: reason}


def test_two_shops_sales_open_a_case_unless_a_return_lies_between(brand, shop, units):
    a, b = units[:2]
    back = event("receiving", [b], 2, shop=1, disposition="returned")
    sent(shop, event("retail_selling", [a, b], 3, shop=2), back, event("retail_selling", [a, b], 1, shop=1))
    assert [found["serial"] for found in brand.cases()] == [a.serial]


def test_the_keys_shop_stands_in_only_where_no_place_is_given(shop, units):
    key = shop.key("editor", gln=gln(5))
    nowhere = event("retail_selling", units[:1], 2, readPoint={"id": "N/A"})
    sent(key, event("retail_selling", units[1:2], 1), nowhere, event("shipping", units[2:3], 3))
    assert own_scans(shop, "gln") == ["", "", gln(5)]


def test_a_retailer_may_forward_its_suppliers_whole_file(brand, shop, units, registered):
    job = sent(
        shop,
        commission(units),
        pack(pallet(), units),
        event("destroying", units[:1], 5),
        event("receiving", [pallet()], 2),
    )
    assert (job["applied"], job["skipped"]) == (
        {"packed": 4, "receiving": 4, "blocked": 1},
        {"not_trusted_owner": 1},
    )
    assert registered("lot") == {}


def test_a_brand_ships_its_own_goods_and_nothing_else(brand, outsider, units):
    foreign = Unit("X1", "04012345999990")
    packing = [pack(case(1), [*units[:2], foreign]), pack(pallet(), units[2:3])]
    job = sent(
        brand, *packing, event("shipping", [case(1), pallet(), foreign], 2), event("retail_selling", units, 3)
    )
    assert (job["skipped"], job["skippedEpcs"]) == ({"not_a_retailer": 1}, {"not_trusted_owner": 1})
    assert sent(outsider, event("shipping", [*units, pallet()], 4), *packing)["skipped"] == {
        "not_trusted_owner": 3
    }
    assert scans(brand, *units, foreign, case(1)) == [1, 1, 1, 0, 0, 0]


def test_lot_level_quantities_are_skipped(brand):
    counted = {"quantityList": [{"epcClass": "urn:epc:class:lgtin:9521101.053001.L1", "quantity": 5}]}
    assert sent(brand, commission([], **counted), {"type": "QuantityEvent"})["skipped"] == {
        "no_serials": 1,
        "no_effect": 1,
    }


def test_a_second_sending_changes_nothing_even_after_a_correction(brand, shop, units, registry, registered):
    theirs = [commission(units), event("destroying", units[:1], 1), event("shipping", units, 2)]
    sent(brand, *theirs, theirs[0])
    ok(brand.post(f"{registry}/serials/unblock", {"serials": [units[0].serial]}))
    ok(brand.post(f"{registry}/serials", {"serials": [{"serial": units[0].serial, "lot": "FIXED"}]}))
    again = sent(brand, *theirs[1:], commission(reversed(units)))
    assert (again["applied"], again["skipped"]) == ({}, {"duplicate": 3})
    assert (registered("lot")[units[0].serial], set(registered("blocked_reason").values())) == (
        "FIXED",
        {None},
    )
    assert scans(brand, *units) == [1] * 4


def test_events_that_share_an_id_both_apply(shop, unit):
    sent(
        shop,
        event("receiving", [unit], 1, eventID="urn:uuid:1"),
        event("receiving", [unit], 2, eventID="urn:uuid:1"),
    )
    assert scans(shop, unit) == [2]


def test_sending_again_after_a_claim_applies_what_was_withheld(brand, unit):
    both = commission([unit, Unit("B1", OTHER_GTIN)])
    assert sent(brand, both)["skippedEpcs"] == {"not_trusted_owner": 1}
    brand.create(OTHER_GTIN)
    prefix_check.check_claims()
    assert sent(brand, both)["applied"] == {"registered": 1}
    assert brand.look_up(Unit("B1", OTHER_GTIN))["registration"] == "issued"
    assert sent(brand, both)["skipped"] == {"duplicate": 1}


def test_the_later_event_counts_whichever_document_comes_first(brand, unit, registered):
    sent(brand, commission([unit], 5, "NEW"), event("", [unit], 9, disposition="stolen"))
    sent(brand, commission([unit], 2, "OLD"), event("destroying", [unit], 8))
    assert (registered("lot"), registered("blocked_reason")) == (
        {unit.serial: "NEW"},
        {unit.serial: "stolen"},
    )


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (commission(["urn:epc:id:sgtin:9521101.53001.1"]), "13 digits"),
        (commission([Unit("OK1"), "SN5"]), "Expected an EPC URN"),
        (commission([Unit("OK1")], eventTime="yesterday"), "eventTime"),
        (commission([Unit("OK1")], lot="L" * 21), "at most 20"),
        (commission([Unit("OK1")]) | {"ilmd": {"itemExpirationDate": "2040-13-45"}}, "expiry"),
        (commission([Unit("lower")]), "serial policy"),
        (event("shipping", [Unit("OK1")], 500), "future"),
        (pack("", [Unit("OK1")]), "parentID"),
    ],
)
def test_an_error_rolls_everything_back_unless_told_to_proceed(brand, registry, unit, registered, bad, cause):
    ok(brand.put(f"{registry}/serial-policy", {"charset": "upper_alphanumeric"}))
    for on_error, kept in ("rollback", {}), ("proceed", {unit.serial: "L1"}):
        job = send(brand, commission([unit]), bad, on_error=on_error)
        [error] = job["errors"]
        assert (job["success"], error["type"], error["event"]) == (
            False,
            "epcisException:ValidationException",
            2,
        )
        assert cause in error["detail"]
        assert registered("lot") == kept


def test_an_event_that_is_skipped_is_never_an_error(brand, shop, unit):
    sent(
        shop,
        event("inspecting", ["nonsense"], 1, eventTime=None),
        commission([unit, "nonsense"], lot="L" * 21),
    )
    sent(shop, commission(["nonsense"]))
    sent(brand, event("retail_selling", ["nonsense"], 1))
    assert scans(shop, unit) == [0]


def test_a_preview_tells_the_same_and_writes_nothing(brand, units, registered):
    body = document(
        commission(units), commission(units), event("shipping", units, 2), event("receiving", units, 3)
    )
    told = applying.preview(io.BytesIO(body.encode()), Sender(brand.organization))
    assert (registered("lot"), EpcisEvent.objects.count()) == ({}, 0)
    job = finish(brand, post(brand, body))
    assert (told.applied, told.skipped) == (job["applied"], job["skipped"])
    assert told.applied == {"registered": 4, "shipping": 4}


def test_a_retailers_lot_and_expiry_are_compared_with_the_registry(brand, shop, units):
    a, b, c, d = units
    sent(brand, commission(units), event("shipping", [d], 1, **{"cbvmda:lotNumber": "L9"}))
    sent(
        shop,
        event("receiving", [f"https://a.example/01/{a.gtin}/10/L9/21/{a.serial}"], 2),
        event("dispensing", [b], 2, **{"cbvmda:itemExpirationDate": "2041-01-31"}),
        event("receiving", [c], 2, **{"cbvmda:lotNumber": "l1", "cbvmda:itemExpirationDate": "2040-01-01"}),
        pack(pallet(), [d], 2, "OBSERVE", bizStep="receiving", **{"cbvmda:lotNumber": "L9"}),
    )
    assert [brand.anomalies(unit) for unit in units] == [["pack_mismatch"], ["pack_mismatch"], [], []]
