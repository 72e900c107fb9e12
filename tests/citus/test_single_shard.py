"""Citus's own views show that a scan uses single-shard statements, and commits in one phase."""

import re
from contextlib import contextmanager
from subprocess import PIPE, Popen

import pytest

from tests.actors import ok
from tests.citus.site import key_of
from tests.processes import CLOSIENT, Server
from tests.serve import callers
from tests.things import Unit, gln

# Citus 13.1 and later count these for each database.
COUNTERS = """
    SELECT query_execution_single_shard, query_execution_multi_shard
    FROM citus_stat_counters WHERE name = current_database()
"""
SHARD_LOCKS = """
    SELECT DISTINCT mode FROM citus_locks
    WHERE mode IN ('ShareUpdateExclusiveLock', 'ExclusiveLock') AND locktype = 'advisory' AND objsubid = 5
"""


@contextmanager
def quiet_site(cluster, shards):
    """With no background worker, so that every statement is a scan's."""
    database = cluster.database()
    database.sql(f"ALTER DATABASE {database.name} SET citus.shard_count = {shards}")
    for worker in cluster.workers:
        worker.sql("postgres", f"ALTER DATABASE {database.name} SET log_statement = 'all'")
    env = callers.NODE | {"DATABASE_URL": database.distribute().url}
    with Server("--no-worker", env=env) as server, callers.client(server) as http:
        till = server.create_org("Till", "--retailer", *callers.UNLIMITED)

        def sell(unit, shop=1):
            return http.get(unit.url, params={"gln": gln(shop), "event_id": f"r{shop}"}, headers=till)

        yield database, http, sell


@contextmanager
def workers_log(cluster):
    starts, lines = [len(worker.log.read_text()) for worker in cluster.workers], []
    yield lines
    lines += [worker.log.read_text()[start:] for worker, start in zip(cluster.workers, starts, strict=True)]


@pytest.mark.parametrize("shards", [4, 64])
def test_a_scans_work_on_the_workers_is_the_same_for_any_number_of_shards(cluster, shards):
    with quiet_site(cluster, shards) as (database, http, sell):
        units = [Unit(str(number)) for number in range(100, 200)]
        [before] = database.sql(COUNTERS)
        with workers_log(cluster) as log:
            ok(sell(Unit("99")))
        # The unit's read, its receipt's look-up, and the two writes.
        assert len(re.findall(r"LOG: .*resolver_[a-z]+_[0-9]+", "".join(log))) == 4

        with workers_log(cluster) as log:
            replies = callers.together(sell, units)
            replies += callers.together(lambda u: http.get(u.url, headers=callers.new_shopper()), units * 2)
        assert {reply.status_code for reply in replies} == {200}
        [after] = database.sql(COUNTERS)
        assert (after[0] > before[0], after[1]) == (True, before[1])
        assert "PREPARE TRANSACTION" not in "".join(log)

        with workers_log(cluster) as log:
            assert ok(sell(units[0], 2))["verificationStatus"] == "suspect"
        assert "PREPARE TRANSACTION" in "".join(log)


def test_a_writer_holds_no_lock_that_another_units_scan_waits_for(cluster, site):
    held, others = [callers.fresh_unit() for _ in range(30)], [callers.fresh_unit() for _ in range(30)]
    program = (
        "from django.db import transaction; from resolver.units import writing\n"
        f"with transaction.atomic(): writing.lock({[key_of(unit) for unit in held]}); "
        "print(flush=True); input()"
    )
    command, pipes = [CLOSIENT, "shell", "-v0", "-c", program], {"stdin": PIPE, "stdout": PIPE, "text": True}
    with Popen(command, env=site.server.env, **pipes) as writer:
        writer.stdout.readline()
        assert site.database.sql(SHARD_LOCKS) == []
        assert {reply.status_code for reply in callers.together(site.sell, others)} == {200}
        assert site.database.sql("SELECT * FROM citus_lock_waits") == []
        assert site.sell(held[0]).status_code == 503
        writer.communicate("\n")
