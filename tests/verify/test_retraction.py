from datetime import timedelta

import pytest

from resolver.models import Scan, TotalDay
from resolver.scans import rollups
from tests.actors import Api, ok, refused
from tests.things import GTIN, at, gln, new_unit

SCANS = "/resolver/api/v1/scans"
RETRACT = f"{SCANS}/retract"


@pytest.fixture
def mistake(till, owner, registry, unit):
    """An honest sale, and then another retailer's test data about the same unit and one more."""
    ok(owner.post(f"{registry}/serials", {"serials": [{"serial": unit.serial, "lot": "L1"}]}))
    till("Toronto").sell(unit, at(days=2))
    fields = {"gln": gln(9), "lat": 35, "lon": 139, "scanned_at": at(days=2, seconds=-5), "lot": "TEST"}
    items = [u.item(event_id=f"test-{n}", **fields) for n, u in enumerate((unit, new_unit()))]
    return ok(till("Tokyo").post(SCANS, {"scans": items}))["batch_id"], items


@pytest.mark.parametrize("by", ["batch", "events", "shop"])
def test_retracted_scans_read_as_if_they_had_never_come(mistake, till, owner, unit, by):
    batch_id, items = mistake
    named = {
        "batch": {"batch_id": batch_id},
        "events": {"event_ids": ["test-0", "test-1", "unknown"]},
        "shop": {"gln": gln(9), "since": at(days=1), "until": at(days=3)},
    }[by] | {"reason": "Test data"}
    assert len(owner.anomalies(unit)) == 3
    assert ok(till("Toronto").post(RETRACT, named)) == {"retracted": 0}
    calls = [named | {"dry_run": True}, named, named]
    assert [ok(till("Tokyo").post(RETRACT, body))["retracted"] for body in calls] == [2, 2, 0]
    verdict = owner.look_up(unit)
    assert (verdict["anomalies"], list(verdict["scanHistory"].values())) == ([], [1, 1, 0, 1, at(days=2)])
    assert owner.look_up(unit._replace(serial=items[1]["serial"]))["scanHistory"] is None
    case = ok(owner.get(f"/resolver/api/v1/cases/{owner.cases()[0]['id']}"))
    assert [entry["kind"] for entry in case["timeline"]] == ["sale", "opened", "retracted", "cleared"]
    assert (case["timeline"][2]["actor"], "Test data" in case["timeline"][2]["note"]) == ("Tokyo", True)
    assert till("Tokyo").upload(items[0])[0]["scanHistory"]["totalScans"] == 2


def test_a_confirmed_case_stays_confirmed_and_shoppers_stay_counted(mistake, till, owner, unit):
    owner.decide(unit, "confirm")
    Api().verify(unit)
    ok(till("Tokyo").post(RETRACT, {"batch_id": mistake[0]}))
    assert (Api().status(unit), owner.cases()[0]["status"]) == ("counterfeit_suspected", "confirmed")
    assert owner.look_up(unit)["scanHistory"]["consumerScans"] == 2


def test_a_dismissal_still_covers_only_what_came_before_it(mistake, till, owner, unit):
    owner.decide(unit, "dismiss", cause="data_error")
    ok(till("Tokyo").post(RETRACT, {"batch_id": mistake[0]}))
    assert till("Vancouver").sell(unit)["verificationStatus"] == "suspect"


def test_the_charts_lose_them_too(transactional_db, mistake, till):
    while rollups.advance(lag=timedelta(0)):
        pass
    ok(till("Tokyo").post(RETRACT, {"batch_id": mistake[0]}))
    assert [sum(column) for column in zip(*TotalDay.objects.values_list("scans", "alerts"), strict=True)] == [
        1,
        0,
    ]


@pytest.mark.parametrize(
    "body",
    [
        {},
        {"gln": gln(9)},
        {"event_ids": []},
        {"event_ids": ["a"], "gln": gln(9)},
        {"event_ids": ["test-0"], "dryrun": True},
    ],
)
def test_it_must_name_exactly_one_set(mistake, till, body):
    refused(till("Tokyo").post(RETRACT, body), 422)
    assert Scan.objects.count() == 3


def test_a_retailer_lists_only_its_own(mistake, till, owner, unit):
    def listed(**filters):
        return [scan["event_id"] for scan in ok(till("Tokyo").get(SCANS, **filters))["data"]]

    assert (
        listed()
        == listed(batch_id=mistake[0], gln=gln(9), gtin=GTIN[1:], until=at(days=2))
        == ["test-0", "test-1"]
    )
    assert (listed(serial=unit.serial), listed(since=at(days=2))) == (["test-0"], [])
    refused(owner.get(SCANS), 403)
