"""A real server on a cluster, and the sums that must hold whatever befalls it."""

import contextlib
from collections import Counter

from tests.faults.site import repeating
from tests.processes import Server, wait_for
from tests.serve import callers
from tests.things import gln

_MISCOUNTED = """
    SELECT key FROM resolver_unit
    FULL JOIN (SELECT unit_id, count(*) FROM resolver_scan GROUP BY 1) AS scans ON unit_id = key
    WHERE coalesce(total_scans, 0) <> coalesce(count, 0)
"""
_SCANS, _OWNED = "SELECT count(*) FROM resolver_scan", "SELECT sum(scans) FROM resolver_ownerday"
_PORT = """
    SELECT nodeport FROM pg_dist_shard_placement
    WHERE shardid = get_shard_id_for_distribution_column('resolver_unit', %s::text)
"""


def miscounted(database):
    """The units whose counter differs from their number of scan rows."""
    return database.sql(_MISCOUNTED)


def key_of(unit):
    return unit.gtin + unit.serial


class Site:
    def __init__(self, database, server, http):
        self.database, self.server, self.http = database, server, http
        self.till = server.create_org("Till", "--retailer", *callers.UNLIMITED)
        self.await_roll_ups()
        self.unowned = self.number(_SCANS) - self.number(_OWNED)

    def number(self, statement):
        return self.database.sql(statement)[0][0] or 0

    def unit_on(self, worker):
        units = iter(callers.fresh_unit, None)
        return next(unit for unit in units if self.database.sql(_PORT, key_of(unit)) == [(worker.port,)])

    def sell(self, unit, shop=1):
        return self.http.get(unit.url, params={"gln": gln(shop)}, headers=self.till)

    def upload(self, units):
        scans = [unit.item(gln=gln(1)) for unit in units]
        return self.http.post(callers.SCANS, json={"scans": scans}, headers=self.till)

    @contextlib.contextmanager
    def busy(self):
        """Sales and batches, whose units are listed with the status that each got."""
        statuses = {}

        def sell():
            unit = callers.fresh_unit()
            statuses[key_of(unit)] = self.sell(unit).status_code

        def upload():
            units = [callers.fresh_unit() for _ in range(10)]
            statuses.update(dict.fromkeys(map(key_of, units), self.upload(units).status_code))

        with repeating(sell, sell, sell, upload):
            wait_for(lambda: len(statuses) > 30)
            yield statuses
            so_far = len(statuses)
            wait_for(lambda: list(statuses.values())[so_far:].count(200) > 30, seconds=60)

    def assert_nothing_lost(self, statuses):
        """Each confirmed sale is stored once, and both roll-ups come to count every scan once."""
        assert set(statuses.values()) <= {200, 503}, (Counter(statuses.values()), self.errors())
        self.await_roll_ups()
        stored = dict(self.database.sql("SELECT key, total_scans FROM resolver_unit"))
        assert {stored.get(key) for key, status in statuses.items() if status == 200} == {1}
        assert miscounted(self.database) == []
        assert self.number("SELECT sum(scans) FROM resolver_totalday") == self.number(_SCANS)
        assert self.number(_OWNED) + self.unowned == self.number(_SCANS)

    def await_roll_ups(self):
        [(now,)] = self.database.sql("SELECT now()")
        passed = "SELECT 1 FROM resolver_watermark WHERE owners_through > %s"
        wait_for(lambda: self.database.sql(passed, now), seconds=60)

    def errors(self):
        return [line[-600:] for line in self.server.output().splitlines() if "Unhandled" in line][:3]


@contextlib.contextmanager
def running(database):
    env = callers.NODE | {"DATABASE_URL": database.url}
    with Server("--workers", "2", "--demo", env=env) as server, callers.client(server) as http:
        yield Site(database, server, http)
