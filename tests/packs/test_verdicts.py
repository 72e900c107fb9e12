"""Recalls, blocks and the registry, as the contract's own call shows them."""

import pytest

from resolver.models import Scan
from tests.actors import CHECK, Api, ok
from tests.things import GTIN, Unit, gln, new_unit

VERIFY = "/resolver/api/v1/verify"


def test_a_recalled_unit_is_suspect_in_both_tiers_and_opens_no_case(recall, register, till, owner, unit):
    recall(lots=["L1"])
    assert (
        Api().status(unit, lot="L1")
        == till("Toronto").sell(unit, lot="l1")["verificationStatus"]
        == "suspect"
    )
    assert ok(Api().get(VERIFY, code=f"01{GTIN}10L1\x1d21R3"))["recommendation"] == "flag_for_review"
    unit = new_unit()
    assert Api().status(unit) == "authentic"
    register(unit.serial, lot="L1")
    assert (Api().status(unit), owner.anomalies(unit), owner.cases()) == ("suspect", ["recalled"], [])


def test_a_recall_outlives_its_owner(recall, owner, product, unit):
    recall()
    owner.delete(product)
    assert Api().status(unit) == "suspect"


def test_a_dismissal_lifts_no_recall_and_no_block(recall, block, register, clone, owner, unit):
    register(unit.serial, lot="L1")
    recall(lots=["L1"])
    block("stolen", serials=[unit.serial])
    owner.decide(clone(unit), "dismiss", cause="return")
    assert (Api().status(unit), owner.anomalies(unit)) == ("suspect", ["blocked_serial", "recalled"])
    assert [case["status"] for case in owner.cases()] == ["dismissed"]


@pytest.mark.parametrize(("lifted", "left"), [({"lot": "L1"}, "stolen"), ({"serials": ["A"]}, "recalled")])
def test_a_serials_block_and_its_lots_stand_apart(block, register, owner, registry, lifted, left):
    register("A", lot="L1")
    block("stolen", serials=["A"])
    block("recalled", lot="L1")
    ok(owner.post(f"{registry}/serials/unblock", lifted))
    [anomaly] = owner.look_up(Unit("A"))["anomalies"]
    assert (anomaly["type"], anomaly["reason"]) == ("blocked_serial", left)


@pytest.mark.parametrize(
    ("printed", "anomalies"),
    [
        ({"lot": "ly1", "expiry": "2070-03-01"}, []),
        ({"lot": "LZ1", "expiry": "700300"}, []),
        ({"lot": "L2"}, ["pack_mismatch"]),
        ({"expiry": "2070-04-01"}, ["pack_mismatch"]),
        ({"expiry": "2071-03-31"}, ["pack_mismatch"]),
    ],
)
def test_a_retailers_scan_is_held_against_the_registry(register, till, owner, unit, printed, anomalies):
    register(unit.serial, lot="LY1", expiry="2070-03-31")
    [first] = till("Toronto").upload(unit.item(**printed))
    assert [anomaly["type"] for anomaly in first["anomalies"]] == owner.anomalies(unit) == anomalies
    assert "LY1" not in str(first)


def test_correcting_the_registry_clears_a_mismatch(register, till, owner, unit):
    till("Toronto").sell(unit, lot="L2")
    register(unit.serial, lot="L1")
    assert (Api().status(unit), owner.cases()[0]["types"]) == ("suspect", ["pack_mismatch"])
    register(unit.serial, lot="L2")
    assert (Api().status(unit), owner.cases()[0]["status"]) == ("authentic", "cleared")


def test_what_others_send_is_neither_compared_nor_kept(register, block, owner, outsider, unit):
    register(unit.serial, lot="L1")
    block("stolen", lot="L9")
    assert Api().status(unit, lot="L2") == outsider.status(unit, lot="L2") == "authentic"
    assert Api().status(unit, lot="L9") == "suspect"
    assert (owner.anomalies(unit), owner.cases()) == ([], [])


@pytest.mark.parametrize("separator", ["#", "~", "<GS>", "{GS}", "^]"])
def test_a_stand_in_for_the_separator_hides_no_block(block, till, separator):
    block("stolen", serials=["SN001"])
    assert till("Toronto").check(f"01{GTIN}21SN001{separator}10L1") == ["stop", "blocked_serial"]


@pytest.mark.parametrize(
    ("sent", "named"),
    [
        ("SN00193Gk30", "separator"),
        ("SN00102910L1", "separator"),
        ("123-456", "German"),
        ("sn001", "Caps Lock"),
    ],
)
def test_a_slip_is_refused_until_a_second_retailer_sends_it_too(block, register, till, sent, named):
    block("stolen", serials=["SN001"])
    register("123/456")
    code, shop = f"01{GTIN}21{sent}", till("Toronto")
    for reply in (
        shop.get(VERIFY, code=code, gln=gln(1)),
        shop.get(CHECK, code=code),
        shop.get(VERIFY, code=code, gln=gln(2)),
    ):
        assert (ok(reply, 422)["error"], named in reply.json()["detail"]) == ("scanner_fault", True)
    assert not Scan.objects.exists()
    till("Tokyo").sell(Unit(sent))
    assert "duplicate_retail_scan" in str(shop.sell(Unit(sent))["anomalies"])
    assert (shop.check(code)[0] == "stop") == (sent != "123-456")
