from datetime import timedelta

import pytest
from axes.models import AccessAttempt, AccessLog
from django.contrib.sessions.models import Session
from django.db import connection
from django.db.models import Sum
from django.utils import timezone

from closient import jobs
from resolver.models import Scan, TotalDay, Watermark
from resolver.scans import purging, rollups
from tests.actors import Api, backdate_scans
from tests.things import new_unit


def age(days):
    backdate_scans(timedelta(days), "scanned_at", "received_at")


def count_all():
    """Leap over the idle months, which the job would walk ten minutes at a time."""
    rollups.advance()
    Watermark.objects.update(through=timezone.now())


def shoppers():
    return Scan.objects.filter(kind="consumer").count()


@pytest.fixture
def purge(monkeypatch):
    monkeypatch.setattr(purging, "BATCH", 2)
    return purging.Purge()


def test_old_consumer_rows_go_in_batches_and_all_else_stays(purge, owner, product, clone, unit):
    clone(unit)
    for _ in range(5):
        Api().verify(unit)
    age(2)
    Api().verify(unit)
    age(89)
    count_all()
    before, totals = owner.look_up(unit) | {"verifiedAt": ""}, TotalDay.objects.aggregate(Sum("scans"))
    assert [(purge(), shoppers()) for _ in range(3)] == [(True, 4), (True, 2), (False, 1)]
    assert Scan.objects.filter(kind="sale").count() == 2
    assert owner.look_up(unit) | {"verifiedAt": ""} == before
    assert before["verificationStatus"] == "suspect"
    assert TotalDay.objects.aggregate(Sum("scans")) == totals == {"scans__sum": 7}
    Api().verify(unit)
    assert owner.look_up(unit)["scanHistory"]["consumerScans"] == 7


def test_one_shoppers_rows_may_span_batches(purge, shopper, settings):
    settings.CONSUMER_SCAN_DAYS = 7
    for _ in range(5):
        shopper.verify(new_unit())
    age(8)
    count_all()
    assert ([purge() for _ in range(3)], shoppers()) == ([True, True, False], 0)


def test_a_row_stays_until_it_is_rolled_up(purge, shopper, unit):
    shopper.verify(unit)
    age(100)
    assert (purge(), shoppers()) == (False, 1)
    Watermark.objects.create(id=1, through=timezone.now() - timedelta(101))
    assert (purge(), shoppers()) == (False, 1)
    Watermark.objects.update(through=timezone.now() - timedelta(99))
    assert (purge(), shoppers()) == (False, 0)


@pytest.mark.plain_postgres
def test_the_purge_reads_no_retailers_row(purge, till):
    till("Toronto").upload(*(new_unit().item() for _ in range(50)))
    age(100)
    count_all()

    def rows_read():
        with connection.cursor() as cursor:
            cursor.execute("""
                SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables
                WHERE relname = 'resolver_scan'""")
            return cursor.fetchone()[0]

    before = rows_read()
    purge()
    assert rows_read() == before > 0


def test_only_spent_sessions_and_login_records_are_cleared(db):
    now = timezone.now()
    for name, days in (("old", 91), ("new", -1)):
        then = now - timedelta(days)
        Session.objects.create(session_key=name, expire_date=then)
        AccessAttempt.objects.create(username=name, failures_since_start=5)
        AccessLog.objects.create(username=name)
        for model in (AccessAttempt, AccessLog):
            model.objects.filter(username=name).update(attempt_time=then)
    jobs.clear_old_logins()
    kept = Session.objects.get().pk, AccessAttempt.objects.get().username, AccessLog.objects.get().username
    assert kept == ("new", "new", "new")
