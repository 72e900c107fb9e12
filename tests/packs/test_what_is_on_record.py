"""Packs that must not sell although their own code looks fine."""

from datetime import UTC, datetime, timedelta

import pytest

from resolver.models import Scan
from resolver.models import Unit as UnitRow
from resolver.units import bans
from tests.actors import CHECK, Api, day, ok, yymmdd
from tests.console.people import Person
from tests.things import GTIN, Unit, at, gln

CODE, SERIAL_ONLY = f"(01){GTIN}", f"(01){GTIN}(21)A1"


def test_each_reason_for_a_block_stands_by_itself(block, till, shopper):
    for reason in ("recalled", "destroyed"):
        block(reason, lot="L1")
    assert till("Toronto").check(GTIN) == ["review", "recall_possible"]
    for reason in ("recalled", "stolen"):
        block(reason, serials=["A1"])
    page = shopper.browse(f"/01/{GTIN}/21/A1").text
    assert ("this item is recalled" in page, "this item is suspect" in page) == (True, True)


def test_a_recall_that_is_added_to_a_blocked_lot_reaches_a_worker_that_has_read_it(block, till):
    block("destroyed", lot="L1")
    assert till("Toronto").check(GTIN) == ["sell"]
    block("recalled", lot="L1")
    assert till("Toronto").check(GTIN) == ["review", "recall_possible"]


@pytest.mark.parametrize(
    ("read", "answer"),
    [
        ("(17)700401(10)L1", ["stop", "recalled"]),
        ("(17)700315(10)L2", ["stop", "recalled"]),
        ("(15)700300(10)L2", ["stop", "recalled"]),
        ("(17)700301(10)L2", ["sell"]),
        (f"(17){yymmdd(-2)}(10)L2", ["stop", "expired"]),
        (f"(15){yymmdd(-2)}(10)L2", ["review", "best_before_passed"]),
        ("(17)700401", ["review", "recall_possible"]),
    ],
)
def test_what_goods_in_read_counts_until_it_is_retracted(recall, till, read, answer):
    recall(lots=["L1"], expiry_from="2070-03-10", expiry_to="2070-03-20")
    depot = till("Toronto")
    depot.upload(*({"code": f"{CODE}{read}(21)A1", "kind": "receiving", "event_id": n} for n in (1, 2)))
    for event_id in (1, 2):
        assert till("Tokyo").check(SERIAL_ONLY) == answer
        ok(depot.post("/resolver/api/v1/scans/retract", {"event_ids": [event_id]}))
    assert till("Tokyo").check(SERIAL_ONLY) == ["review", "recall_possible"]


def test_a_packs_own_lot_and_date_come_before_what_was_read_on_its_serial(recall, till):
    recall(lots=["L1"])
    till("Toronto").upload({"code": f"{SERIAL_ONLY}(10)L1(17)200101", "kind": "receiving"})
    assert till("Tokyo").check(f"{SERIAL_ONLY}(10)L2(17)700101") == ["sell"]


def test_a_unit_of_release_1_1_0_gets_the_day_of_its_expiry_from_its_scans(recall, till):
    recall(expiry_from="2070-03-10")
    till("Toronto").upload({"code": f"{SERIAL_ONLY}(17)700305", "kind": "receiving"})
    row = UnitRow.objects.get()
    row.history = row.history.replace('"dates":{"17:2070-03-05"', '"months":{"2070-03"')
    assert "months" in row.history
    row.save()
    assert till("Tokyo").check(SERIAL_ONLY) == till("Tokyo").check(SERIAL_ONLY, gln=gln(1)) == ["sell"]


def test_a_lot_whose_registered_serials_have_all_expired_is_reviewed(register, till, shopper):
    check, review = till("Toronto").check, ["review", "expiry_possible"]
    register("A", lot="l1", expiry=day(-9))
    register("B", lot="L1", expiry=day(-5))
    assert check(f"{CODE}(10)L1") == check(f"{CODE}(10)L1(21)NEW") == review
    assert "may have expired" in shopper.browse(f"/01/{GTIN}/10/L1").text
    assert check(f"{CODE}(10)L1(17){yymmdd(9)}") == check(f"{CODE}(10)L2") == ["sell"]
    till("Tokyo").upload({"code": f"{SERIAL_ONLY}(10)L1", "kind": "receiving"})
    assert check(SERIAL_ONLY) == review
    register("C", lot="L1")
    assert check(f"{CODE}(10)L1") == ["sell"]
    register("C", lot="L2")
    assert check(f"{CODE}(10)L1") == review


@pytest.mark.parametrize(
    "dates", [{"15": "700315", "16": "700201"}, {"17": "700300"}, {"17": "700315", "7003": "7001011200"}]
)
def test_any_date_in_a_code_can_match_a_recall_on_every_route(recall, till, shopper, dates):
    recall(expiry_from="2070-03-10", expiry_to="2070-03-20")
    code = SERIAL_ONLY + "".join(f"({ai}){value}" for ai, value in dates.items())
    assert till("Toronto").check(code) == ["stop", "recalled"]
    assert "is recalled" in shopper.client.get("/scan", {"code": code}, follow=True).text
    location = shopper.get(f"/01/{GTIN}/21/A1", linkType="gs1:verificationService", **dates)["Location"]
    assert ok(shopper.client.get(location))["verificationStatus"] == "suspect"


@pytest.mark.parametrize(
    "rest", ["/10/L+1/21/A?lot=spring", "/21/A?10=L+1", "/21/A?lot=L%2B1", "/21/A?exp=700315"]
)
def test_the_verification_link_keeps_the_lot_and_dates_however_they_are_spelt(recall, shopper, rest):
    recall(lots=["L+1"], expiry_from="2070-03-10")
    location = shopper.client.get(f"/01/{GTIN}{rest}&linkType=gs1:verificationService")["Location"]
    assert ok(shopper.client.get(location))["verificationStatus"] == "suspect"


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("(21)SOLD", "duplicate_retail_scan"),
        ("(21)A1(10)L2", "pack_mismatch"),
        ("(21)NEW", "serialization_error"),
    ],
)
def test_a_look_up_gets_the_decision_that_recording_would(owner, registry, register, till, code, reason):
    ok(owner.put(f"{registry}/serial-policy", {"registry_complete": True}))
    register("A1", lot="L1")
    register("SOLD")
    till("Tokyo").sell(Unit("SOLD"), at(days=1))
    reply = ok(till("Toronto").get(CHECK, code=CODE + code, gln=gln(1), record="false"))
    assert (reply["decision"], [one["type"] for one in reply["reasons"]]) == ("review", [reason])
    for org in (owner, till("Toronto")):
        assert "Look it up Review" in Person(org).reads("look_up", code=CODE + code)
    assert (Scan.objects.count(), owner.cases()) == (1, [])
    assert till("Toronto").status(Unit(reply["serial"]), gln=gln(1), record="false") == "authentic"


def test_two_shops_with_one_receipt_number_make_two_sales(till, unit):
    chain = till("Toronto")
    sale = unit.item(event_id="r1", gln=gln(1))
    assert chain.upload(sale, sale, unit.item(event_id="r1"))[-1]["scanHistory"]["totalScans"] == 1
    assert chain.check(f"{CODE}(21){unit.serial}", event_id="r1", gln=gln(2)) == [
        "review",
        "duplicate_retail_scan",
    ]


def test_a_void_takes_only_its_own_shops_sale_under_a_shared_receipt_number(till, unit):
    chain = till("Toronto")
    chain.upload(
        unit.item(event_id="r1", gln=gln(1), scanned_at=at(days=1)),
        unit.item(event_id="r1", gln=gln(2), scanned_at=at(days=2)),
        unit.item(kind="void", cancels="r1", gln=gln(2), scanned_at=at(days=2, minutes=1)),
    )
    assert chain.anomalies(unit) == ["duplicate_retail_scan"]


@pytest.mark.parametrize("size", [1, 100])
def test_repeated_beeps_are_one_sale_for_ten_minutes_from_the_first(till, unit, size):
    sales = [unit.item(gln=gln(1), event_id=n, scanned_at=at(minutes=n)) for n in range(100)]
    results = [one for n in range(0, 100, size) for one in till("Toronto").upload(*sales[n : n + size])]
    assert [result["decision"] for result in results] == ["sell"] * 33 + ["review"] * 67


@pytest.mark.parametrize(
    ("hours", "kinds", "anomalies"),
    [
        (2, "receiving " * 4, ["duplicate_receiving"]),
        (0.025, "receiving " * 40, ["duplicate_receiving"]),
        (2.1, "receiving " * 40, []),
        (0.1, "receiving " * 3, []),
        (0.1, "receiving receiving receiving shipping " * 10, []),
        (1, "receiving shipping " * 12 + "receiving " * 4, ["duplicate_receiving"]),
    ],
)
def test_one_serial_received_at_four_places_within_six_hours(
    product, owner, till, unit, hours, kinds, anomalies
):
    for n, kind in enumerate(kinds.split()):
        till("Toronto").upload(unit.item(kind=kind, gln=gln(n), scanned_at=at(hours=n * hours)))
    assert owner.anomalies(unit) == [name for case in owner.cases() for name in case["types"]] == anomalies


def test_a_time_that_has_passed_in_some_zones_is_reviewed_unless_the_shop_has_one(till):
    code, shop = f"{CODE}(7003){datetime.now(UTC) - timedelta(hours=1):%y%m%d%H%M}", till("Toronto")
    for n, zone in ((1, "America/Toronto"), (2, "Asia/Tokyo")):
        ok(shop.put(f"/resolver/api/v1/shops/{gln(n)}", {"timezone": zone}))
    assert [shop.check(code, gln=gln(n)) for n in (1, 2, 3)] == [
        ["sell"],
        ["stop", "expired"],
        ["review", "expiry_possible"],
    ]
    assert "may have expired" in Api().client.get("/scan", {"code": code}, follow=True).text


@pytest.mark.parametrize("field", ["3922199", "3932978199", "3012", "240X7"])
@pytest.mark.parametrize("ai", ["17", "15"])
def test_a_separator_that_is_lost_after_any_field_hides_no_passed_date(till, field, ai):
    reply = till("Toronto").get(CHECK, code=f"01{GTIN}{field}{ai}{yymmdd(-40)}").json()
    assert reply.get("decision") == "review" or "drop separators" in reply["detail"]
    assert (
        till("Toronto").check(f"01{GTIN}{field}")
        == till("Toronto").check(f"01{GTIN}3922199{ai}{yymmdd(40)}")
        == ["sell"]
    )


def test_a_price_that_has_swallowed_a_serial_is_refused(till):
    assert "drop separators" in ok(till("Toronto").get(CHECK, code=f"01{GTIN}392219921SN1"), 422)["detail"]


def test_an_edit_of_a_recall_replaces_what_a_worker_keeps(recall, owner, till):
    address = recall(lots=["L0"])
    bans._recalls.values.clear()
    for n in range(1, 4):
        ok(owner.patch(address, {"lots": [f"L{n}"]}))
        assert till("Toronto").check(f"{CODE}(10)L{n}") == ["stop", "recalled"]
    assert len(bans._recalls.values) == 1
