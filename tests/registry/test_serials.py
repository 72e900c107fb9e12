from importlib import import_module

import pytest
from django.db import connection

from products import prefix_check
from resolver.models import Scan, Serial, SerialBlock
from tests.actors import Api, ok, refused
from tests.things import GTIN, Unit, gln


@pytest.fixture
def declare(owner, registry):
    return lambda **policy: ok(owner.put(f"{registry}/serial-policy", policy))


@pytest.fixture
def register(owner, registry):
    return lambda *serials: ok(owner.post(f"{registry}/serials", {"serials": serials}))


@pytest.mark.parametrize(
    ("serial", "status"),
    [
        ("SN1234", "authentic"),
        *((serial, "serialization_error") for serial in ("SN123", "SN1234567", "XX1234", "SN12a4")),
    ],
)
def test_a_serial_that_breaks_the_format_is_a_serialization_error(declare, shopper, serial, status):
    declare(min_length=6, max_length=8, prefix="SN", charset="digits")
    assert shopper.status(Unit(serial)) == status


def test_put_replaces_the_whole_policy(declare, owner, registry):
    declare(prefix="SN", max_shoppers=99)
    defaults = {
        "min_length": None,
        "max_length": None,
        "prefix": "",
        "registry_complete": False,
        "max_shoppers": 25,
    }
    saved = declare(charset="gs1")
    assert declare(**saved) == saved == defaults | {"charset": "gs1", "nonconforming_serials": 0}
    assert ok(owner.get(f"{registry}/serial-policy")) == defaults | {"charset": "gs1"}


@pytest.mark.parametrize(
    "policy",
    [
        {"min_length": 9, "max_length": 8},
        {"prefix": "ABC", "max_length": 2},
        {"max_shoppers": 1},
        {"charset": ".*"},
        {"regex": ".*"},
    ],
)
def test_a_nonsense_policy_is_refused(owner, registry, policy):
    refused(owner.put(f"{registry}/serial-policy", policy), 422, next(iter(policy)))


def test_a_missing_serial_alarms_only_after_a_retailer_and_a_late_upload_clears_it(
    declare, register, till, owner, unit
):
    declare(registry_complete=True)
    assert Api().status(unit) == "authentic"
    assert till("Toronto").sell(unit)["verificationStatus"] == Api().status(unit) == "serialization_error"
    register({"serial": unit.serial})
    assert [case["status"] for case in owner.cases()] == ["cleared"]
    assert Api().status(unit) == "authentic"


def test_registering_is_safe_to_repeat_and_all_or_nothing(declare, register, owner, registry):
    first = {"serial": "A1", "lot": "L1", "expiry": "2027-01-31"}
    assert register(first, first, "A2") == {"created": 2, "updated": 0, "skipped": 1}
    assert register("A1", {"serial": "A2", "lot": "L2"}) == {"created": 0, "updated": 1, "skipped": 1}
    declare(prefix="A")
    for bad in ("B1", "A\x00", "A" * 21):
        refused(owner.post(f"{registry}/serials", {"serials": ["A3", bad]}), 422, "serials.1.serial")
    refused(owner.post(f"{registry}/serials", {"serials": ["A3"] * 10_001}), 422, "serials")
    listed = ok(owner.get(f"{registry}/serials"))["data"]
    assert [(row["serial"], row["lot"], row["expiry"]) for row in listed] == [
        tuple(first.values()),
        ("A2", "L2", None),
    ]


def test_only_the_trusted_owner_is_told_the_registration(register, owner, outsider, shopper):
    assert owner.look_up(Unit("A1"))["registration"] == "no_registry"
    register("A1")
    assert [owner.look_up(Unit(serial))["registration"] for serial in ("A1", "A2")] == [
        "issued",
        "not_issued",
    ]
    assert "registration" not in outsider.look_up(Unit("A1")) | shopper.verify(Unit("A1"))


@pytest.mark.parametrize(
    ("slip", "setting"), [("ay-12", "Caps Lock"), ("AZ-12", "keyboard layout"), ("az-12", "Caps Lock")]
)
def test_a_scanners_slip_is_named_and_not_recorded(register, till, shopper, slip, setting):
    register("AY-12")
    fault = ok(till("Toronto").get(Unit(slip).url, gln=gln(1)), 422)
    assert (fault["error"], setting in fault["detail"]) == ("scanner_fault", True)
    assert till("Toronto").upload(Unit(slip).item()) == [fault]
    assert not Scan.objects.exists()
    assert shopper.status(Unit(slip)) == "authentic"


@pytest.mark.parametrize(
    "policy", [{}, {"prefix": "SN", "charset": "digits", "max_length": 12}, {"min_length": 20}]
)
def test_minted_serials_are_registered_and_fit_the_policy(declare, owner, registry, till, policy):
    declare(registry_complete=True, **policy)
    serials = ok(owner.post(f"{registry}/serials/generate", {"count": 300, "lot": "L1"}), 201)["serials"]
    assert len(set(serials)) == Serial.objects.filter(lot="L1").count() == 300
    assert {r["verificationStatus"] for r in till("Toronto").upload(*(Unit(s).item() for s in serials))} == {
        "authentic"
    }


def test_a_policy_too_narrow_for_unguessable_serials_mints_none(declare, owner, registry):
    declare(charset="digits", max_length=5)
    assert "unguessable" in refused(owner.post(f"{registry}/serials/generate", {"count": 11}), 422)


def test_a_block_that_was_stored_on_the_serial_alone_stands_and_can_be_lifted(owner, registry):
    def send(action, reason):
        return ok(owner.post(f"{registry}/serials/{action}", {"serials": ["B1"], "reason": reason}))

    send("block", "stolen")
    SerialBlock.objects.all().delete()
    with connection.cursor() as cursor:
        # Two columns that the table had then.
        cursor.execute("ALTER TABLE resolver_serialblock ADD container text, ADD reaches_inside boolean")
        cursor.execute(import_module("resolver.migrations.0014_serial_blocks").COPY)
    send("block", "recalled")
    send("unblock", "recalled")
    assert owner.anomalies(Unit("B1")) == ["blocked_serial"]
    assert (send("unblock", "stolen"), owner.anomalies(Unit("B1"))) == ({"unblocked": 1}, [])


def test_blocks_cover_serials_and_lots_until_they_are_lifted(register, owner, registry):
    def blocked():
        return [
            serial
            for serial in ("A1", "A2", "A3", "B1")
            if owner.anomalies(Unit(serial)) == ["blocked_serial"]
        ]

    register({"serial": "A1", "lot": "L1"}, {"serial": "A2", "lot": "L2"})
    assert ok(owner.post(f"{registry}/serials/block", {"lot": "L1", "reason": "recalled"})) == {"blocked": 1}
    ok(owner.post(f"{registry}/serials/block", {"serials": ["B1"], "reason": "stolen"}))
    register({"serial": "A3", "lot": "L1"})
    assert (blocked(), Api().status(Unit("B1"))) == (["A1", "A3", "B1"], "suspect")
    listed = ok(owner.get(f"{registry}/serials", blocked=True))["data"]
    assert [(row["serial"], row["blocked_reason"]) for row in listed] == [
        ("A1", "recalled"),
        ("A3", "recalled"),
        ("B1", "stolen"),
    ]
    assert ok(owner.post(f"{registry}/serials/unblock", {"serials": ["A1", "B1"]})) == {"unblocked": 1}
    assert blocked() == ["A1", "A3"]
    assert ok(owner.post(f"{registry}/serials/unblock", {"lot": "l1", "reason": "recalled"})) == {
        "unblocked": 2
    }
    assert (blocked(), [case["status"] for case in owner.cases()]) == ([], ["cleared"])
    refused(owner.post(f"{registry}/serials/unblock", {"lot": "L9"}), 404)
    refused(owner.post(f"{registry}/serials/block", {"reason": "stolen"}), 422)


def test_only_a_trusted_owners_registry_counts(
    declare, register, owner, outsider, product, registry, shopper
):
    register("A1")
    declare(prefix="B")
    owner.delete(product)
    outsider.post(f"{product}/claim")
    prefix_check.check_claims()
    assert shopper.status(Unit("A1", GTIN)) == "authentic"
    assert "trusted" in refused(outsider.put(f"{registry}/serial-policy", {"prefix": "C"}), 403)
    for caller in (owner, outsider):
        refused(caller.get(f"{registry}/serials"), 403)


@pytest.mark.parametrize("target", [{"serials": ["A1"]}, {"lot": "L1"}])
@pytest.mark.parametrize(
    ("steps", "shown"),
    [
        ("+stolen +recalled", "stolen"),
        ("+stolen +recalled -recalled -recalled", "stolen"),
        ("+recalled +stolen -stolen", "recalled"),
        ("+stolen +destroyed", "destroyed"),
        ("+stolen +destroyed +stolen", "stolen"),
        ("+stolen +destroyed -destroyed", "stolen"),
        ("+stolen +recalled -stolen -recalled", None),
        ("+stolen +recalled -", None),
    ],
)
def test_each_reason_is_a_block_of_its_own(register, owner, registry, target, steps, shown):
    register({"serial": "A1", "lot": "L1"})
    for step in steps.split():
        route = "block" if step[0] == "+" else "unblock"
        ok(owner.post(f"{registry}/serials/{route}", target | {"reason": step[1:] or None}))
    assert [row["blocked_reason"] for row in ok(owner.get(f"{registry}/serials"))["data"]] == [shown]
    assert owner.anomalies(Unit("A1")) == (["blocked_serial"] if shown else [])
