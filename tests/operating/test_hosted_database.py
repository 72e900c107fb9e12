"""Databases as hosts set them up, on the embedded PostgreSQL's programs."""

import contextlib
import itertools
import subprocess
from urllib.parse import quote

import httpx
import psycopg
import pytest

from closient.lib.db import fitness
from closient.lib.db.embedded import ensure_running
from tests.processes import CLOSIENT, Server, free_port, scratch_folder, wait_for
from tests.serve import services
from tests.things import GTIN

NUMBERS = itertools.count()
TIMEOUTS = ("statement_timeout", "transaction_timeout", "idle_in_transaction_session_timeout")


@pytest.fixture(scope="module")
def host():
    with scratch_folder() as folder, psycopg.connect(**ensure_running(folder), autocommit=True) as superuser:
        superuser.execute("CREATE ROLE tenant LOGIN; CREATE ROLE guest LOGIN")
        yield superuser


@pytest.fixture
def node():
    with contextlib.closing(Server("--no-worker", migrated=False)) as server:
        yield server


def new_database(host, options=""):
    """Its URL for the owner."""
    name = f"hosted{next(NUMBERS)}"
    host.execute(
        f"CREATE DATABASE {name} OWNER tenant TEMPLATE template0 LOCALE_PROVIDER libc LOCALE 'C' {options}"
    )
    return f"postgres://tenant@{quote(host.info.host, safe='')}/{name}"


def succeeds(node, url, *command):
    node.env["DATABASE_URL"] = url
    done = node.command(*command)
    assert done.returncode == 0, done.stderr
    return done.stdout


def refusal(node, url, *command):
    node.env["DATABASE_URL"] = url
    done = node.command(*command)
    [line] = (done.stdout + done.stderr).splitlines()
    assert done.returncode == 1
    return line


@pytest.fixture(scope="module")
def saved(host):
    """A migrated database's URL, and a backup of it."""
    with contextlib.closing(Server(migrated=False)) as server:
        url, file = new_database(host), server.folder / "backup"
        succeeds(server, url, "create_org", "Saved")
        succeeds(server, url, "backup", file)
        yield url, file


@pytest.mark.parametrize("command", ["serve", "worker", "create_org", "migrate", "restore"])
def test_an_unfit_database_gets_one_line_and_no_tables(host, node, saved, command):
    arguments = {"serve": ["--port", str(node.port)], "create_org": ["A"], "restore": [saved[1]]}.get(
        command, []
    )
    ascii_url = new_database(host, "ENCODING 'SQL_ASCII'")
    assert "encoding SQL_ASCII" in refusal(node, ascii_url, command, *arguments)
    guest_url = new_database(host).replace("tenant@", "guest@")
    assert "'guest', which cannot create tables" in refusal(node, guest_url, command, *arguments)
    with psycopg.connect(ascii_url, client_encoding="UTF8") as database:
        assert database.execute("SELECT FROM pg_tables WHERE schemaname = 'public'").fetchall() == []


def test_a_version_that_is_too_old_is_named(db, monkeypatch):
    monkeypatch.setattr(fitness, "OLDEST_VERSION", 19)
    with pytest.raises(fitness.Unfit, match="PostgreSQL 18, and Closient needs PostgreSQL 19"):
        fitness.require_fit()


def test_a_role_that_cannot_create_tables_serves_a_migrated_database(node, saved):
    url, guest_url = saved[0], saved[0].replace("tenant@", "guest@")
    assert "permission denied for table" in refusal(node, guest_url, "create_org", "A")
    with psycopg.connect(url) as owner:
        owner.execute("GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO guest")
    key = node.create_org("Guest")
    assert httpx.get(f"{node.start().url}/account/api/v1/whoami", headers=key, trust_env=False).is_success


def test_a_read_only_database_is_backed_up_and_is_passed_over_among_several_hosts(node, saved):
    read_only = f"{saved[0]}?options=-c%20default_transaction_read_only%3Don"
    assert "Saved" in succeeds(node, read_only, "backup", node.folder / "backup")
    assert "read-only transaction" in refusal(node, read_only, "create_org", "A")
    several = read_only.replace("@", f"@127.0.0.1:{free_port()},").replace("/hosted", ":5432/hosted")
    assert "session is read-only" in refusal(node, several, "create_org", "A")
    succeeds(node, several.partition("?")[0], "create_org", "A")


def test_a_connection_error_does_not_quote_what_may_be_a_password(host, node):
    url = f"postgres://tenant:a@{quote(host.info.host, safe='')}/hunter2@elsewhere"
    line = refusal(node, url, "create_org", "A")
    assert ("hunter2" in line, "%2F" in line) == (False, True)


# Making one of the tables outlasts the limits.
SLOW = """
    CREATE FUNCTION dawdle() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
        IF current_query() LIKE 'CREATE TABLE "resolver_unit"%' THEN PERFORM pg_sleep(1.2); END IF;
    END $$;
    CREATE EVENT TRIGGER dawdle ON ddl_command_start EXECUTE FUNCTION dawdle()
"""
WAITING = "SELECT FROM pg_stat_activity WHERE wait_event = 'relation' AND now() - query_start > '1.2 s'"


@pytest.mark.deployment
@pytest.mark.parametrize("is_pooled", [False, True])
def test_a_hosts_time_limits_end_no_migration_backup_or_restore(node, is_pooled):
    with scratch_folder() as folder, contextlib.ExitStack() as stack:
        superuser, blocker = (
            stack.enter_context(psycopg.connect(**ensure_running(folder), autocommit=True)) for _ in range(2)
        )
        superuser.execute(SLOW)
        for name in TIMEOUTS:
            superuser.execute(f"ALTER DATABASE closient SET {name} = '1s'")
        url = stack.enter_context(services.pooler(folder)) if is_pooled else services.database_url(folder)
        succeeds(node, url, "create_org", "Kept")
        with blocker.transaction():
            blocker.execute("LOCK resolver_unit")
            backup = subprocess.Popen([CLOSIENT, "backup", folder / "backup"], env=node.env)
            wait_for(lambda: superuser.execute(WAITING).fetchall() or backup.poll() is not None)
        assert backup.wait(60) == 0
        succeeds(node, url, "restore", folder / "backup", "--replace")
        assert superuser.execute("SELECT name FROM orgs_organization").fetchall() == [("Kept",)]
        with psycopg.connect(url, autocommit=True) as later:
            assert [later.execute(f"SHOW {name}").fetchone() for name in TIMEOUTS] == [("1s",)] * 3


def test_search_ignores_case_and_accents_under_the_locale_c(node, saved):
    node.env["DATABASE_URL"] = saved[0]
    key = node.create_org("Dairy")
    with httpx.Client(base_url=f"{node.start().url}/products/api/v1", headers=key, trust_env=False) as http:
        http.post("/products", json={"gtin": GTIN, "product_name": "CRÈME BRÛLÉE"}).raise_for_status()
        expected = {"crème": 1, "creme": 1, "crime": 0}
        assert {q: len(http.get("/products", params={"q": q}).json()["data"]) for q in expected} == expected
