"""The scan path's round trips, and the race that its version check exists for."""

import re
from contextlib import contextmanager

import pytest
from django.db import connection
from psycopg import pq

from orgs import callers
from resolver.units import store
from tests.things import at, new_unit


@pytest.fixture
def round_trips(transactional_db, tmp_path, monkeypatch):
    """Counts the statements that libpq sends, whatever code sends them."""
    monkeypatch.setattr(callers, "_tick", lambda: 0)

    @contextmanager
    def expect(count):
        wire = connection.connection.pgconn
        with (tmp_path / "trace").open("w") as trace:
            wire.trace(trace.fileno())
            wire.set_trace_flags(pq.Trace.SUPPRESS_TIMESTAMPS)
            yield
            wire.untrace()
        sent = re.findall(r"^F\t\d+\t(Execute|Query)", (tmp_path / "trace").read_text(), re.MULTILINE)
        assert len(sent) == count

    return expect


@pytest.mark.plain_postgres
def test_each_call_keeps_its_query_budget(round_trips, till, shopper, unit):
    shop = till("Toronto")
    shop.sell(unit)
    for scanned in (unit, new_unit()):
        with round_trips(3):
            shopper.verify(scanned)
    with round_trips(4):
        shop.sell(new_unit())
    with round_trips(2):
        shop.look_up(unit)
    with round_trips(8):
        shop.upload(*(new_unit().item(event_id="1") for _ in range(200)))


def test_a_sale_that_lands_between_the_read_and_the_write_is_not_lost(till, unit, monkeypatch):
    write = store.write

    def overtake(*arguments, **options):
        monkeypatch.setattr(store, "write", write)
        assert till("Vancouver").sell(unit, at(days=1))["verificationStatus"] == "authentic"
        return write(*arguments, **options)

    monkeypatch.setattr(store, "write", overtake)
    verdict = till("Toronto").sell(unit)
    assert (verdict["verificationStatus"], verdict["scanHistory"]["totalScans"]) == ("suspect", 2)
