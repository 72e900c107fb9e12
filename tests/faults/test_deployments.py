"""Databases and balancers as they are really set up."""

import socket
import time
from contextlib import ExitStack, closing

import psycopg
import pytest

from closient.lib.db.embedded import ensure_running
from tests.actors import ok
from tests.faults.site import report, running
from tests.processes import Server, scratch_folder, wait_for
from tests.serve import callers, services
from tests.serve.callers import SCANS, timed
from tests.things import GTIN, gln


def everywhere(call):
    """Often enough, and at once, to reach each worker's threads."""
    return set(callers.together(lambda _: call().status_code, range(32)))


@pytest.mark.parametrize("scope", ["SYSTEM", "DATABASE closient"])
def test_a_read_only_database_gives_503_until_it_takes_writes_again(site, scope):
    http, batch = site.http, {"scans": [callers.fresh_unit().item(gln=gln(1))]}
    routes = [
        lambda: http.get("/healthz"),
        lambda: http.get(callers.fresh_unit().url, headers=callers.new_shopper()),
        lambda: http.post(SCANS, json=batch, headers=site.till),
    ]
    with site.connect() as session:
        session.autocommit = True
        session.execute("SET default_transaction_read_only = off")
        session.execute(f"ALTER {scope} SET default_transaction_read_only = on")
        try:
            session.execute("SELECT pg_reload_conf()")
            if scope != "SYSTEM":  # This one holds only for new sessions.
                others = "FROM pg_stat_activity WHERE datname = 'closient' AND pid <> pg_backend_pid()"
                session.execute(f"SELECT pg_terminate_backend(pid) {others}")
            wait_for(lambda: everywhere(routes[0]) == {503})
            assert [everywhere(route) for route in routes] == [{503}] * 3
        finally:
            session.execute(f"ALTER {scope} RESET default_transaction_read_only")
            session.execute("SELECT pg_reload_conf()")
    _, seconds = timed(wait_for, lambda: routes[0]().is_success)
    assert [everywhere(route) for route in routes] == [{200}] * 3
    report(f"Read-only by ALTER {scope}", f"recovered in {seconds:.1f} s")


@pytest.mark.parametrize("is_pooled", [False, True], ids=["direct", "PgBouncer"])
def test_a_default_of_repeatable_read_fails_no_simultaneous_scan(is_pooled):
    with scratch_folder() as folder, ExitStack() as stack:
        with psycopg.connect(**ensure_running(folder)) as session:
            session.execute("ALTER DATABASE closient SET default_transaction_isolation = 'repeatable read'")
        url = stack.enter_context(services.pooler(folder)) if is_pooled else services.database_url(folder)
        site, unit = stack.enter_context(running(folder, DATABASE_URL=url)), callers.fresh_unit()
        calls = [
            lambda: site.http.get(unit.url, params={"gln": gln(1)}, headers=site.till),
            lambda: site.http.post(SCANS, json={"scans": [unit.item(gln=gln(1))]}, headers=site.till),
            lambda: site.http.get(f"/products/api/v1/products/{GTIN}", headers=site.till),
        ]
        assert set(callers.together(lambda call: call().status_code, calls * 100)) == {200}
        assert ok(site.http.get(unit.url, headers=site.till))["scanHistory"]["totalScans"] == 200


def test_a_slow_migration_and_restore_finish_behind_a_pool_of_2():
    slow = """
        CREATE FUNCTION dawdle() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
            IF current_query() LIKE 'CREATE TABLE "resolver_unit"%' THEN PERFORM pg_sleep(5); END IF;
        END $$;
        CREATE EVENT TRIGGER dawdle ON ddl_command_start EXECUTE FUNCTION dawdle()
    """
    with scratch_folder() as folder, services.pooler(folder, size=2) as url:
        with psycopg.connect(url) as session:
            session.execute(slow)
        with closing(Server(env={"DATABASE_URL": url})) as node:
            for command in (["create_org", "A"], ["backup", "file"], ["restore", "file", "--replace"]):
                done = node.command(*command)
                assert done.returncode == 0, done.stderr


def test_an_idle_connection_outlasts_a_balancers_60_seconds(site):
    with socket.create_connection(("127.0.0.1", site.server.port), timeout=10) as line:
        for pause in (65, 0):
            line.sendall(b"HEAD /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert line.recv(4096).startswith(b"HTTP/1.1 200")
            time.sleep(pause)
