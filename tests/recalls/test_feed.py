import random
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta, timezone

import pytest
from django.db import connection, transaction

from closient.lib.web.ids import short
from resolver.goods.recalls import editing
from resolver.models import Recall
from tests.actors import ok, refused
from tests.processes import wait_for
from tests.recalls.routes import ENDED, FEED, UNCATALOGUED, titles, url
from tests.things import GTIN, with_check_digit


class OfflineTill:
    """Polls as the manual says."""

    def __init__(self, api):
        self.api, self.since, self.recalls = api, "", {}

    def poll(self, between_pages=lambda: None):
        pages = []
        while not pages or pages[-1]["pagination"]["has_next"]:
            pages.append(ok(self.api.get(FEED, updated_since=self.since, page=len(pages) + 1, page_size=3)))
            between_pages()
        rows = [row for page in pages for row in page["data"]]
        self.recalls |= {row["id"]: row["title"] for row in rows}
        self.since = max((row["updated_at"] for row in rows), key=datetime.fromisoformat, default=self.since)

    def is_up_to_date(self):
        return self.recalls == {short(recall.id): recall.title for recall in Recall.objects.all()}


def by_staff(title, gtin=GTIN):
    return editing.open_recall(gtin, None, "Staff", {"title": title})


def on_its_own_connection(work, *args):
    try:
        return work(*args)
    finally:
        connection.close()


def waiting_for_locks():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT count(*) FROM pg_stat_activity "
            "WHERE datname = current_database() AND wait_event_type = 'Lock'"
        )
        return cursor.fetchone()[0]


def beside_a_late_commit(work):
    """Do the work while a recall is written but not committed, and commit once the work ends or waits."""
    is_written, may_commit = threading.Event(), threading.Event()

    @transaction.atomic
    def dawdle():
        by_staff("Late", UNCATALOGUED)
        is_written.set()
        may_commit.wait(30)

    with ThreadPoolExecutor() as pool:
        late = pool.submit(on_its_own_connection, dawdle)
        assert is_written.wait(30)
        done = pool.submit(on_its_own_connection, work)
        wait_for(lambda: done.done() or waiting_for_locks())
        may_commit.set()
        late.result()
        return done.result()


def test_the_feed_has_what_changed_since_ended_ones_too(owner, outsider, recall):
    first, _, third = recall("First"), recall("Second"), recall("Third")
    ok(owner.patch(url(first), ENDED))
    assert titles(ok(outsider.get(FEED))) == ["First", "Third", "Second"]
    changed = ok(outsider.get(FEED, updated_since=third["updated_at"]))["data"]
    assert [(row["title"], row["status"]) for row in changed] == [
        ("First", "TERMINATED"),
        ("Third", "ONGOING"),
    ]


@pytest.mark.parametrize("hours", [0, 5.5, -8])
@pytest.mark.parametrize("separator", ["T", " "])
def test_an_offset_is_read_even_if_its_plus_was_not_encoded(outsider, recall, hours, separator):
    recall("Before")
    since = datetime.fromisoformat(recall("Since")["updated_at"]).astimezone(timezone(timedelta(hours=hours)))
    assert titles(ok(outsider.client.get(f"{FEED}?updated_since={since.isoformat(separator)}"))) == ["Since"]


@pytest.mark.parametrize("since", ["yesterday", "2026-13-01", "0001-01-01T00:00:00+05:00", "\x00"])
def test_a_time_that_cannot_be_read_is_refused(outsider, since):
    refused(outsider.get(FEED, updated_since=since), 422, "updated_since")


def test_equal_times_and_a_clock_that_went_back_hide_nothing(outsider):
    ahead = datetime.now(UTC) + timedelta(hours=1)
    Recall.objects.bulk_create(Recall(gtin=GTIN, title=f"Tied {n}", updated_at=ahead) for n in range(10))
    till = OfflineTill(outsider)
    till.poll()
    by_staff("After the clock was corrected")
    till.poll()
    assert till.is_up_to_date()


@pytest.mark.parametrize("seed", range(4))
def test_changes_between_pages_hide_nothing(outsider, seed):
    chance, till = random.Random(seed), OfflineTill(outsider)
    recalls, budget = [by_staff(f"Recall {n}") for n in range(12)], list(range(12))

    def meddle():
        for number in [budget.pop() for _ in range(min(len(budget), chance.choice([1, 1, 5])))]:
            editing.change(chance.choice(recalls), "Staff", {"title": f"Change {number}"})

    till.poll(meddle)
    till.poll()
    assert till.is_up_to_date()


def test_a_recall_opened_between_the_count_and_the_rows_hides_nothing(outsider):
    till, waiting = OfflineTill(outsider), ["Squeezed in"]
    for number in range(3):
        by_staff(f"Recall {number}")

    def after_the_count(execute, sql, *rest):
        result = execute(sql, *rest)
        if waiting and "COUNT(*)" in sql:
            by_staff(waiting.pop())
        return result

    with connection.execute_wrapper(after_the_count):
        till.poll()
    till.poll()
    assert len(till.recalls) == 4


@pytest.mark.django_db(transaction=True)
def test_a_late_commit_is_not_overtaken_by_a_later_change(outsider):
    till = OfflineTill(outsider)
    beside_a_late_commit(lambda: (by_staff("Prompt"), till.poll()))
    till.poll()
    assert sorted(till.recalls.values()) == ["Late", "Prompt"]


@pytest.mark.django_db(transaction=True)
def test_a_late_commit_reaches_a_till_that_passes_the_time_of_its_last_poll(outsider):
    polled_at, first = beside_a_late_commit(lambda: (datetime.now(UTC), ok(outsider.get(FEED))))
    assert titles(first) + titles(ok(outsider.get(FEED, updated_since=polled_at.isoformat()))) == ["Late"]


@pytest.mark.django_db(transaction=True)
def test_a_till_that_polls_beside_several_writers_ends_up_to_date(outsider):
    def write(number):
        for count in range(8):
            recall = by_staff("New", with_check_digit(f"95211010000{number}"))
            editing.change(recall, "Staff", {"title": f"Changed {count}"})

    till = OfflineTill(outsider)
    with ThreadPoolExecutor() as pool:
        writers = [pool.submit(on_its_own_connection, write, number) for number in range(3)]
        while not all(writer.done() for writer in writers):
            till.poll()
    till.poll()
    assert len(till.recalls) == 24
    assert till.is_up_to_date()
