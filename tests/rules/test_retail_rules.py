import pytest

from tests.actors import CITIES, ok
from tests.things import at, gln

DUPLICATE, REENTRY, GEOGRAPHIC = "duplicate_retail_scan", "post_sale_reentry", "geographic_impossibility"
HOUR, DAY = 60, 1440

STORIES = {
    "a double beep": ([("Toronto", "sale", 0), ("Toronto", "sale", 0.1)], []),
    "a return, then a resale elsewhere": (
        [("Toronto", "sale", 0), ("Toronto", "return", DAY), ("Tokyo", "sale", 9 * DAY)],
        [],
    ),
    "a double beep, a return and a resale": (
        [
            ("Toronto", "sale", 0),
            ("Toronto", "sale", 1),
            ("Toronto", "return", DAY),
            ("Tokyo", "sale", 9 * DAY),
        ],
        [],
    ),
    "a return to another retailer": (
        [("Toronto", "sale", 0), ("Tokyo", "return", DAY), ("Tokyo", "sale", 2 * DAY)],
        [DUPLICATE],
    ),
    "a return before the sale": (
        [("Toronto", "return", 0), ("Toronto", "sale", 16), ("Tokyo", "sale", DAY)],
        [DUPLICATE],
    ),
    "received, then sold": (
        [("Toronto", "receiving", 0), ("Tokyo", "receiving", DAY), ("Tokyo", "sale", DAY)],
        [],
    ),
    "sold, then received": ([("Toronto", "sale", 0), ("Tokyo", "receiving", DAY)], [REENTRY]),
    "sold, restocked and then booked as returned": (
        [("Toronto", "sale", 0), ("Toronto", "receiving", DAY), ("Toronto", "return", DAY + 5)],
        [],
    ),
    "two unrecorded returns": ([("Toronto", "sale", n * DAY) for n in range(3)], []),
    "a fourth sale at one place": ([("Toronto", "sale", n * DAY) for n in range(4)], [REENTRY]),
    "forty repeats within minutes": ([("Toronto", "sale", n / 5) for n in range(40)], []),
    "forty sales, each returned": (
        [
            (city, kind, n * DAY + m)
            for n, city in enumerate(["Toronto", "Tokyo"] * 20)
            for m, kind in enumerate(["sale", "return"])
        ],
        [],
    ),
    "air freight": ([("Toronto", "receiving", 0), ("Tokyo", "receiving", 12 * HOUR)], []),
    "a till clock some minutes off": ([("Vancouver", "receiving", 0), ("Burnaby", "sale", 0)], []),
    "faster than an airliner": ([("Toronto", "receiving", 0), ("Tokyo", "sale", 5 * HOUR)], [GEOGRAPHIC]),
    "sold in two cities at once": (
        [("Toronto", "sale", 0), ("Vancouver", "sale", 1)],
        [DUPLICATE, GEOGRAPHIC],
    ),
}


@pytest.mark.parametrize("step", [1, -1], ids=["in order", "uploaded backwards"])
@pytest.mark.parametrize("story", STORIES)
def test_the_verdict_follows_the_times_of_the_scans(till, owner, unit, story, step):
    scans, expected = STORIES[story]
    for city, kind, minute in scans[::step]:
        till(city).sell(unit, at(minutes=minute), kind=kind)
    assert owner.anomalies(unit) == expected


def test_only_sales_count_as_retailer_scans_and_a_return_undoes_no_counter(till, unit):
    kinds = ["receiving", "sale", "return", "sale"]
    *_, last = till("Toronto").upload(*(unit.item(kind=kind, gln=gln(n)) for n, kind in enumerate(kinds)))
    counters = [
        last["scanHistory"][name] for name in ("totalScans", "retailerScans", "distinctRetailLocations")
    ]
    assert (counters, last["verificationStatus"]) == ([4, 2, 2], "authentic")


def test_an_unknown_kind_is_refused(till, unit):
    assert ok(till("Toronto").get(unit.url, kind="consumer", gln=gln(1)), 422)["error"] == "invalid_kind"


@pytest.mark.parametrize(
    "second", [{"lat": 0, "lon": 0}, {**CITIES["Tokyo"], "gln": gln(1)}], ids=["no fix", "same GLN"]
)
def test_a_bad_position_is_no_journey(till, owner, unit, second):
    till("Toronto").upload(unit.item(kind="receiving", gln=gln(1), **CITIES["Toronto"]), unit.item(**second))
    assert owner.anomalies(unit) == []


def test_a_finding_gives_its_evidence(till, unit):
    till("Toronto").sell(unit, at(hours=0), kind="receiving")
    [anomaly] = till("Tokyo").sell(unit, at(hours=2))["anomalies"]
    assert "10,352 km in 120 minutes" in anomaly["description"]
    assert anomaly["priorEvent"] == {
        "location": "43.6532,-79.3832",
        "retailer": "Toronto",
        "scannedAt": at(hours=0),
    }
