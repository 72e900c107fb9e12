from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.db import connection, connections, transaction
from django.utils import timezone

from resolver.models import ProductDay, Scan, TotalDay, Watermark
from resolver.scans import rollups
from tests.actors import backdate_scans, day
from tests.things import GTIN, new_unit, with_check_digit

pytestmark = pytest.mark.django_db(transaction=True)
OTHER = with_check_digit("0952110153002")


def catch_up():
    while rollups.advance(lag=timedelta(0)):
        pass
    return {str(row.day): (row.scans, row.alerts) for row in TotalDay.objects.all()}


def sell(till, days, unit=None):
    till.sell(unit or new_unit(), f"{day(days)}T12:00:00Z")


@contextmanager
def nodes(count):
    """Threads, each with a connection of its own."""
    pools = [ThreadPoolExecutor(1) for _ in range(count)]
    try:
        yield pools
    finally:
        for pool in pools:
            pool.submit(connections.close_all)
            pool.shutdown()


def test_scans_and_alerts_are_counted_by_utc_day_and_product(till, unit):
    till("Vancouver").sell(unit, f"{day(-5)}T23:30:00-08:00")
    sell(till("Toronto"), -2, unit)
    sell(till("Toronto"), -2, new_unit(OTHER))
    assert catch_up() == catch_up() == {day(-4): (1, 0), day(-2): (2, 1)}
    counted = {(row.gtin, str(row.day), row.scans, row.alerts) for row in ProductDay.objects.all()}
    assert counted == {(GTIN, day(-4), 1, 0), (GTIN, day(-2), 1, 1), (OTHER, day(-2), 1, 0)}


def test_a_late_upload_adds_to_its_own_day_after_that_days_scans_were_purged(till):
    sell(till("Toronto"), -9)
    catch_up()
    assert Scan.objects.filter(received_at__lte=rollups.watermark()).delete()[0] == 1
    till("Toronto").upload(new_unit().item(scanned_at=f"{day(-9)}T08:00:00Z", **till("Toronto").location))
    assert catch_up() == {day(-9): (2, 0)}


def test_a_scan_that_commits_after_a_later_one_is_not_missed(till):
    slow, quick = till("Toronto"), till("Tokyo")
    with nodes(1) as [other]:
        with transaction.atomic():
            sell(slow, -1)
            other.submit(sell, quick, -1).result()
            assert other.submit(catch_up).result() == {}
        assert other.submit(catch_up).result() == {day(-1): (2, 0)}


def test_a_session_that_cannot_be_seen_is_given_a_long_lag(till):
    with nodes(1) as [other]:
        other.submit(lambda: connection.cursor().execute("SET track_activities = off")).result()
        sell(till("Toronto"), -1)
        assert catch_up() == {}
        assert rollups.watermark() <= timezone.now() - rollups.BLIND_LAG


def test_several_workers_share_a_backlog_slice_by_slice(till):
    for _ in range(6):
        sell(till("Toronto"), -1)
        backdate_scans(2 * rollups.SLICE, "received_at")
    assert rollups.watermark() is None
    assert rollups.advance()
    assert TotalDay.objects.get().scans == 1
    with nodes(3) as workers:
        for run in [worker.submit(catch_up) for worker in workers]:
            run.result()
    assert catch_up() == {day(-1): (6, 0)}


def test_a_crash_between_the_counts_and_the_watermark_counts_nothing_twice(till, monkeypatch):
    sell(till("Toronto"), -1)
    with monkeypatch.context() as patch:
        patch.setattr(Watermark, "save", lambda self, **_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            catch_up()
    assert catch_up() == {day(-1): (1, 0)}
