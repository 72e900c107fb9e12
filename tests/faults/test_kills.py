import itertools
import signal
import time

import httpx
import psutil
import pytest

from tests.faults.site import repeating, report, signal_all
from tests.processes import alive, wait_for
from tests.receiver import receiving
from tests.serve import callers
from tests.serve.callers import SCANS, timed
from tests.things import GTIN, Unit, gln

MISCOUNTED = """
    SELECT key FROM resolver_unit LEFT JOIN resolver_scan ON unit_id = key GROUP BY key
    HAVING (total_scans, retailer_scans, consumer_scans) <> (
        count(number), count(*) FILTER (WHERE kind = 'sale'), count(*) FILTER (WHERE kind = 'consumer'))
"""


@pytest.fixture(scope="module")
def receiver(shared_site):
    with receiving() as receiver:
        callers.subscribe(shared_site.http, shared_site.server, receiver)
        yield receiver


class Trade:
    """Tills and shoppers who note what was acknowledged. One sale in each twenty is of a clone."""

    def __init__(self, site, prefix):
        self.site, self.prefix, self.numbers = site, prefix, itertools.count()
        self.acknowledged, self.unanswered, self.shoppers = [], [], []

    def new_sale(self):
        number = next(self.numbers)
        is_clone = number % 20 == 1
        serial = f"{self.prefix}{number - is_clone}"
        return Unit(serial).item(gln=gln(1 + is_clone), event_id=f"{self.prefix}-{number}")

    def send(self, sales):
        if len(sales) > 1:
            return self.succeeds("POST", SCANS, json={"scans": sales}, headers=self.site.till)
        query = {name: sales[0][name] for name in ("gln", "event_id")}
        return self.succeeds("GET", Unit(sales[0]["serial"]).url, params=query, headers=self.site.till)

    def succeeds(self, *args, **options):
        try:
            status = self.site.http.request(*args, **options).status_code
        except httpx.TransportError:
            status = 503
        assert status in (200, 503)
        time.sleep(0 if status == 200 else 0.25)
        return status == 200

    def sell(self, count=1):
        sales = [self.new_sale() for _ in range(count)]
        (self.acknowledged if self.send(sales) else self.unanswered).append(sales)

    def shop(self):
        unit = Unit(f"{self.prefix}S{next(self.numbers)}")
        if self.succeeds("GET", unit.url, headers=callers.new_shopper()):
            self.shoppers.append(GTIN + unit.serial)

    def stored_events(self):
        rows = self.site.rows(f"SELECT event_id FROM resolver_scan WHERE event_id LIKE '{self.prefix}-%'")
        return sorted(event for (event,) in rows)


def events(calls):
    return sorted(sale["event_id"] for sales in calls for sale in sales)


def kill(processes):
    signal_all(processes, signal.SIGKILL)
    wait_for(lambda: not alive(processes))


def server(site):
    children = [site.server.child("http"), site.server.child("worker"), *site.http_workers()]
    kill([psutil.Process(site.server.pid), *children])
    site.server.process.wait()
    site.server.start()


def postgres(site):
    kill(site.postgres())


def both(site):
    kill([psutil.Process(site.server.pid), *site.server.descendants(), *site.postgres()])
    site.server.process.wait()
    site.server.start()


def workers(site):
    kill([site.http_workers()[0], site.server.child("worker")])
    wait_for(lambda: len(alive(site.http_workers())) == 2 and site.server.child("worker"))


@pytest.mark.parametrize("victim", [server, postgres, both, workers])
def test_kill_9_under_load_loses_no_acknowledged_scan_and_no_webhook(site, receiver, victim):
    trade = Trade(site, victim.__name__.upper())
    with repeating(*[trade.sell] * 5, *[trade.shop] * 2, lambda: trade.sell(40)):
        wait_for(lambda: len(trade.acknowledged) > 150)
        _, seconds = timed(lambda: (victim(site), site.recover()))

    assert set(events(trade.acknowledged)) <= set(trade.stored_events())
    assert set(trade.shoppers) <= {key for (key,) in site.rows("SELECT unit_id FROM resolver_scan")}
    everything = trade.acknowledged + trade.unanswered
    assert all(callers.together(trade.send, everything, 4))
    assert trade.stored_events() == events(everything)
    assert site.rows(MISCOUNTED) == []

    serials = [sale["serial"] for sales in everything for sale in sales]
    clones = {first for first, second in itertools.pairwise(sorted(serials)) if first == second}
    cases = site.rows(f"SELECT substr(key, 15) FROM resolver_case WHERE key LIKE '{GTIN}{trade.prefix}%'")
    assert sorted(cases) == sorted((serial,) for serial in clones) != []
    _, delay = timed(wait_for, lambda: clones <= callers.opened(receiver), 90)
    report(
        f"kill -9 {victim.__name__}",
        f"{len(events(trade.acknowledged)) + len(trade.shoppers)} acknowledged scans kept, "
        f"{len(trade.unanswered)} unanswered calls retried, serving after {seconds:.1f} s, "
        f"{len(clones)} webhooks in {delay:.0f} s more",
    )
