from datetime import timedelta

import pytest

from products import catalog, claims
from resolver.models import TotalDay
from resolver.scans import owners, rollups
from tests.actors import day, ok, refused
from tests.recalls.routes import OF_PRODUCT
from tests.things import GTIN, gln, new_unit

STATS = "/resolver/api/v1/stats"
# A scan's arrival is its transaction's start, so these need transactions of their own.
pytestmark = pytest.mark.django_db(transaction=True)


def stats(org, **query):
    while rollups.advance(timedelta(0)) | owners.advance():
        pass
    return ok(org.get(STATS, **query))


def hand_to(org):
    def change(record):
        claims.transfer(record, org.organization, "Staff", "Sold")
        claims.set_status(record, "verified", "Staff", "Checked")

    catalog.change(GTIN, change)


def test_scans_and_alerts_by_day_product_and_shop(owner, outsider, product, till, shopper, unit):
    till("Vancouver").sell(unit, f"{day(-2)}T10:00:00Z")
    till("Toronto").sell(unit, gln=gln(1), event_id="copy")
    shopper.verify(unit)
    found = stats(owner, since=day(-2))
    assert [list(row.values()) for row in found["days"]] == [[1, 0, day(-2)], [0, 0, day(-1)], [2, 2, day(0)]]
    assert found["products"] == [{"scans": 3, "alerts": 2, "gtin": GTIN, "product_name": "Oat biscuits"}]
    assert [(row["retailer"], row["shop"], row["alerts"]) for row in found["shops"]] == [
        ("Toronto", gln(1), 1)
    ]
    assert (stats(outsider, gtin=GTIN)["scans"], stats(owner, until=day(-1))["scans"]) == (0, 1)
    ok(till("Toronto").post("/resolver/api/v1/scans/retract", {"event_ids": ["copy"]}))
    assert [stats(owner)[name] for name in ("scans", "alerts", "shops")] == [2, 0, []]


def test_a_voided_stop_is_one_alert_and_stops_for_dates_and_lots_count(owner, product, till, unit):
    ok(owner.post(OF_PRODUCT, {"title": "Glass", "lots": ["BAD"]}), 201)
    shop = till("Toronto")
    withdrawal = {"title": "Ours", "lots": ["MINE"], "private": True}
    ok(shop.post(OF_PRODUCT, withdrawal), 201)
    for code in (f"(10)BAD(21){unit.serial}", "(17)200101(21)OLD", "(10)BAD", "(17)200101", "(10)MINE"):
        for kind in ("sale", "void"):
            assert shop.check(f"(01){GTIN}{code}", kind=kind, gln=gln(1), event_id=code)[0] == "stop"
    assert [stats(owner)[name] for name in ("scans", "alerts")] == [6, 4]
    assert [(row["shop"], row["alerts"]) for row in stats(owner)["shops"]] == [(gln(1), 4)]
    ok(shop.post("/resolver/api/v1/scans/retract", {"event_ids": ["(10)BAD", "(10)MINE"]}))
    assert [stats(owner)[name] for name in ("scans", "alerts")] == [5, 3]
    assert list(TotalDay.objects.values_list("scans", "alerts")) == [(5, 3)]


@pytest.mark.parametrize("is_counted_first", [True, False])
def test_a_retraction_takes_away_only_the_alerts_that_it_explains(
    owner, product, till, unit, is_counted_first
):
    for city in ("Vancouver", "Toronto", "Tokyo"):
        till(city).sell(unit, event_id="1")
    assert not is_counted_first or stats(owner)["alerts"] == 2
    ok(till("Vancouver").post("/resolver/api/v1/scans/retract", {"event_ids": ["1"]}))
    assert [(row["retailer"], row["alerts"]) for row in stats(owner)["shops"]] == [("Tokyo", 1)]
    assert list(TotalDay.objects.values_list("scans", "alerts")) == [(2, 1)]


def test_each_owner_counts_only_its_own_time_however_late_the_worker_is(owner, outsider, shopper):
    def scan(times):
        for _ in range(times):
            shopper.verify(new_unit())

    scan(1)
    outsider.create(GTIN)
    scan(2)
    hand_to(owner)
    scan(3)
    hand_to(outsider)
    scan(4)
    outsider.delete(f"/products/api/v1/products/{GTIN}")
    scan(5)
    assert (stats(owner)["scans"], stats(outsider)["scans"]) == (3, 4)


@pytest.mark.parametrize(
    "query", [{"since": day(1), "until": day(0)}, {"since": "2001-01-01"}, {"since": "soon"}]
)
def test_a_bad_period_is_refused(owner, query):
    refused(owner.get(STATS, **query), 422, "since")
