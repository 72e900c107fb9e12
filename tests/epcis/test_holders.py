"""What follows from who holds the goods."""

import pytest

from tests.actors import ok
from tests.epcis.documents import case, commission, event, pack, pallet, sscc
from tests.epcis.sending import scans, sent
from tests.things import Unit, at, gln

FOREIGN = "04012345999990"


def code(unit):
    return f"(01){unit.gtin}(21){unit.serial}"


def test_a_pharmacy_receives_the_holders_tote_and_not_a_strangers(brand, shop, till, units):
    wholesaler = till("Vancouver")
    sent(wholesaler, event("receiving", units[:2], 1), pack(pallet(), units, 2))
    sent(shop, event("receiving", [pallet()], 3))
    assert scans(brand, *units) == [2, 2, 0, 0]


def test_scanning_each_case_at_goods_in_does_not_unpack_the_pallet(brand, shop, till, units):
    sent(brand, pack(case(1), units[:2]), pack(case(2), units[2:]), pack(pallet(), [case(1), case(2)]))
    sent(till("Vancouver"), event("receiving", [case(1), case(2)], 2, 1), event("shipping", [pallet()], 3, 1))
    sent(shop, event("receiving", [pallet()], 5, 2))
    assert scans(brand, *units) == [3] * 4


@pytest.mark.parametrize(
    ("is_holder", "others"), [(True, ["review", "reported_by_holder"]), (False, ["sell"])]
)
def test_a_retailers_report_stops_its_own_tills(brand, shop, till, unit, is_holder, others):
    sent(shop, event("destroying", [unit], 2))
    sent(shop if is_holder else till("Vancouver"), event("receiving", [unit], 1))
    assert shop.check(code(unit))[:2] == ["stop", "withdrawn"]
    assert till("Tokyo").check(code(unit)) == others
    assert len(brand.cases(status="open")) == is_holder


def test_a_forwarded_file_counts_for_its_senders_own_checks(shop, till):
    units = [Unit(f"F{n}", FOREIGN) for n in range(3)]
    ilmd = {"cbvmda:lotNumber": "L9", "cbvmda:itemExpirationDate": "2020-01-31"}
    job = sent(shop, commission(units) | {"ilmd": ilmd}, pack(pallet(), units))
    assert job["applied"] == {"forwarded": 3, "packed": 3}
    assert shop.check(sscc()) == shop.check(code(units[0])) == ["stop", "expired"]
    assert till("Tokyo").check(code(units[0])) == ["sell"]


def test_a_return_to_the_supplier_hides_no_duplicate_sale(brand, shop, till, unit):
    shop.sell(unit, at(days=1), gln=gln(1))
    sent(shop, event("shipping", [unit], 2, shop=1, disposition="returned"))
    till("Tokyo").sell(unit, at(days=9))
    assert "duplicate_retail_scan" in brand.anomalies(unit)


def test_a_check_of_a_pallet_says_what_is_wrong_and_where(brand, shop, registry, units):
    sent(brand, commission(units[:3], lot="BAD"), commission(units[3:], lot="GOOD"))
    sent(brand, pack(case(1), units[:2]), pack(case(2), units[2:]), pack(pallet(), [case(1), case(2)]))
    assert shop.check(sscc()) == ["sell"]
    ok(brand.post(f"{registry}/serials/block", {"lot": "BAD", "reason": "recalled"}))
    reply = shop.get("/resolver/api/v1/check", code=f"(00){sscc()}")
    [reason] = ok(reply)["reasons"]
    assert (ok(reply)["decision"], reason["gtin"], reason["lot"], reason["units"]) == (
        "stop",
        units[0].gtin,
        "BAD",
        3,
    )
    assert reason["cases"] == [code(case(1)), code(case(2))]
    assert not any(unit.serial in reply.content.decode() for unit in units)
    assert shop.check(code(case(2)))[0] == "stop"
    assert scans(brand, *units) == [0] * 4


def test_a_dock_scan_before_the_file_applies_when_the_file_does(brand, shop, units):
    [reply] = shop.upload({"code": sscc(), "kind": "receiving", "scanned_at": at(days=3)})
    assert reply["error"] == "unknown_container"
    assert shop.check(sscc()) == ["review", "unknown_container"]
    sent(brand, commission(units[:1], lot="A1"), commission(units[1:]), pack(pallet(), units))
    assert scans(brand, *units) == [1] * 4
    for query in ({"lot": "a1"}, {"gtin": units[0].gtin, "serial": units[0].serial}):
        [scan] = ok(shop.get("/resolver/api/v1/scans", **query))["data"]
        assert scan["container"] == f"(00){sscc()}"


def test_pallets_that_are_stacked_in_turn_are_no_cycle(brand, shop, unit):
    days = [(2 * n + 1, pallet(n % 3), pallet((n + 1) % 3)) for n in range(9)]
    sent(brand, *(pack(below, [above], day) for day, below, above in days))
    sent(
        brand, *(pack(below, [], day + 1, "DELETE") for day, below, _ in days), pack(pallet(1), [unit], 12.5)
    )
    sent(shop, event("receiving", [pallet(0)], 13.5), event("receiving", [pallet(0)], 30))
    assert scans(brand, unit) == [1]
