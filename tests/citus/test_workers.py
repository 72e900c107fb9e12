"""A real server, while workers lock, crash and join."""

import signal
import time

import psutil

from tests.actors import CHECK, ok
from tests.citus.site import key_of
from tests.faults.site import signal_all
from tests.processes import wait_for
from tests.serve import callers


def test_a_lock_on_a_worker_gets_503_in_time_and_holds_up_no_other_unit(cluster, site):
    held, free = (site.unit_on(cluster.workers[0]) for _ in range(2))
    ok(site.sell(held))
    with site.database.coordinator.connect(site.database.name) as session, session.transaction():
        session.execute("SELECT FROM resolver_unit WHERE key = %s FOR UPDATE", [key_of(held)])
        replies = callers.together(site.sell, [held, free])
        assert [reply.status_code for reply in replies] == [503, 200]
        ok(site.upload([held, free]), 503)
    assert "lock timeout" in site.server.output()
    assert ok(site.sell(held))["scanHistory"]["totalScans"] == 2


def test_a_crashed_workers_units_get_503_and_the_others_are_answered(cluster, site):
    lost, kept = ([site.unit_on(worker) for _ in range(8)] for worker in cluster.workers)
    # The look-alikes of a serial that is not registered may be on any worker.
    serials, brand = {"serials": [unit.serial for unit in kept]}, callers.brand_key(site.server)
    ok(site.http.post(f"/resolver/api/v1/products/{kept[0].gtin}/serials", json=serials, headers=brand))
    for unit in lost:
        assert [ok(site.sell(unit, shop))["verificationStatus"] for shop in (1, 2)][1] == "suspect"
    with cluster.workers[0].down():
        mixed = [unit for pair in zip(lost, kept, strict=True) for unit in pair]
        assert [reply.status_code for reply in callers.together(site.sell, mixed)] == [503, 200] * 8
        unit = lost[0]
        link = f"/01/{unit.gtin}/21/{unit.serial}"
        replies = [
            site.http.get(path, headers=callers.new_shopper()) for path in (unit.url, link, f"/p{link}")
        ]
        for path in (unit.url, f"{CHECK}?code=(01){unit.gtin}(21){unit.serial}"):
            replies.append(site.http.get(path, headers=site.till))
        assert [(reply.status_code, "authentic" in reply.text) for reply in replies] == [(503, False)] * 5
        ok(site.upload(mixed), 503)
        ok(site.upload(kept))
    wait_for(lambda: all(site.http.get(u.url, headers=site.till).is_success for u in lost))
    totals = [ok(site.http.get(u.url, headers=site.till))["scanHistory"]["totalScans"] for u in mixed]
    assert totals == [2] * 16


def test_a_hung_workers_units_get_503(cluster, site):
    unit, postmaster = site.unit_on(cluster.workers[0]), psutil.Process(cluster.workers[0].process.pid)
    ok(site.sell(unit))
    postmaster.suspend()
    frozen = [postmaster, *postmaster.children()]
    try:
        signal_all(frozen, signal.SIGSTOP)
        ok(site.http.get(unit.url, headers=site.till, timeout=15), 503)
    finally:
        signal_all(frozen, signal.SIGCONT)
    wait_for(lambda: site.http.get(unit.url, headers=site.till).is_success)


def test_crashes_under_load_lose_no_confirmed_scan(cluster, site):
    with site.busy() as statuses:
        for worker in cluster.workers:
            with worker.down():
                time.sleep(1)
            time.sleep(2)
    assert 503 in statuses.values()
    site.assert_nothing_lost(statuses)


def test_the_roll_ups_wait_for_a_commit_that_a_worker_has_yet_to_finish(cluster, site):
    """As after a crash between the two phases: the coordinator's transaction is over, and the row unseen."""
    worker, name = cluster.workers[0], site.database.name
    unit = site.unit_on(worker)
    ok(site.sell(unit))
    site.await_roll_ups()
    [(shard,)] = site.database.sql(
        "SELECT get_shard_id_for_distribution_column('resolver_scan', %s::text)", key_of(unit)
    )
    with worker.connect(name) as session:
        session.execute("BEGIN; SET LOCAL citus.enable_manual_changes_to_shards = on")
        session.execute(
            f"""INSERT INTO resolver_scan_{shard} SELECT (jsonb_populate_record(scan,
                jsonb_build_object('number', 2, 'received_at', now()))).*
            FROM resolver_scan_{shard} AS scan WHERE unit_id = %s""",
            [key_of(unit)],
        )
        session.execute("PREPARE TRANSACTION 'unfinished'")
        try:
            time.sleep(8)
        finally:
            session.execute("COMMIT PREPARED 'unfinished'")
    site.database.sql("UPDATE resolver_unit SET total_scans = 2 WHERE key = %s", key_of(unit))
    other = callers.fresh_unit()
    site.assert_nothing_lost({key_of(other): site.sell(other).status_code})


def test_a_worker_is_added_and_given_shards_under_load(cluster, site):
    new = cluster.add_node()
    with site.busy() as statuses:
        site.database.join(new)
        site.database.sql("SELECT citus_rebalance_start(rebalance_strategy => 'by_shard_count')")
        site.database.sql("SELECT citus_rebalance_wait()")
    assert site.database.rows_by_port("resolver_scan")[new.port] > 0
    site.assert_nothing_lost(statuses)
