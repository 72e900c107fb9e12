import pytest

from resolver.cases import reports
from resolver.decisions.keys import UnitKey
from tests.actors import Api, ok
from tests.things import GTIN, Unit

CASES, RETRACT = "/resolver/api/v1/cases", "/resolver/api/v1/scans/retract"
BAD, GOOD, MALFORMED = Unit("X1"), Unit("SN1"), "serialization_error"


@pytest.fixture
def declare(owner, registry):
    return lambda **policy: ok(owner.put(f"{registry}/serial-policy", policy))


@pytest.fixture
def shared(declare, owner):
    """The path of the product's case, which has the serials X1 and X2."""
    declare(prefix="SN")
    assert [Api().status(Unit(serial)) for serial in ("X1", "X2", "X1")] == [MALFORMED] * 3
    [case] = owner.cases()
    return f"{CASES}/{case['id']}"


def filed(owner):
    return {case["serial"]: case["status"] for case in owner.cases()}


def test_sixty_from_one_address_open_one_case(declare, owner, shopper):
    declare(prefix="SN")
    assert {shopper.status(Unit(f"X{n}")) for n in range(60)} == {MALFORMED}
    [case] = owner.cases()
    assert (case["serial"], case["types"]) == (None, [MALFORMED, "mass_scan"])
    assert [anomaly["type"] for anomaly in case["anomalies"]] == case["types"]
    declare()
    assert filed(owner) == {None: "open"}


def test_the_timeline_names_each_serial_once_and_takes_reports(shared, owner):
    reports.file(UnitKey.of(GTIN, "X2"), "Market stall")
    timeline = ok(owner.get(shared))["timeline"]
    assert [entry["kind"] for entry in timeline] == ["opened", "evidence", "report"]
    assert all(serial in entry["note"] for serial, entry in zip(["X1", "X2", "X2"], timeline, strict=True))


@pytest.mark.parametrize(("decision", "afterwards"), [("confirm", "confirmed"), ("dismiss", "open")])
def test_deciding_it_changes_no_verdict(shared, owner, till, decision, afterwards):
    body = {"ids": [owner.cases()[0]["id"]], "decision": decision, "cause": "other"}
    ok(owner.post(f"{CASES}/decide", body))
    assert (Api().status(BAD), Api().status(GOOD)) == (MALFORMED, "authentic")
    assert filed(owner) == {None: f"{decision}ed"}
    assert (Api().status(Unit("X3")), filed(owner)) == (MALFORMED, {None: afterwards})
    assert till("Toronto").sell(BAD)["verificationStatus"] == MALFORMED
    assert filed(owner) == {None: afterwards, "X1": "open"}


def test_other_evidence_gives_a_unit_its_own_case(shared, owner, registry):
    ok(owner.post(f"{registry}/serials/block", {"serials": ["X1"], "reason": "stolen"}))
    Api().verify(BAD)
    assert filed(owner) == {None: "open", "X1": "open"}


def test_a_retracted_scan_takes_its_own_case_along(shared, owner, till):
    till("Toronto").upload(*(Unit(serial).item(event_id="1") for serial in ("X1", "X8", "X9")))
    owner.decide(Unit("X8"), "confirm")
    ok(till("Toronto").post(RETRACT, {"event_ids": ["1"]}))
    assert filed(owner) == {None: "open", "X1": "cleared", "X8": "confirmed", "X9": "cleared"}
    assert Api().status(BAD) == Api().status(Unit("X9")) == MALFORMED


def test_it_clears_once_every_serial_is_accepted(shared, declare, owner, registry):
    ok(owner.post(f"{registry}/serials/exempt", {"serials": ["X1"]}))
    declare(prefix="S")
    assert filed(owner) == {None: "open"}
    declare(prefix="X")
    assert filed(owner) == {None: "cleared"}
    assert (Api().status(GOOD), filed(owner)) == (MALFORMED, {None: "open"})
