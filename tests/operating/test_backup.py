"""Backups between real processes."""

import contextlib
import re
import threading

import httpx
import psycopg
import pytest

from closient.backups import archive
from closient.lib.db.embedded import ensure_running
from tests.actors import CITIES
from tests.processes import Server
from tests.releases import answers
from tests.things import Unit

LOGO = bytes(range(256)) * 8000
AWKWARD = "tab\t new\nline \\N \\. ✓"


def succeeds(server, *command):
    done = server.command(*command)
    assert done.returncode == 0, done.stderr
    return done.stdout


def log_in(server, password):
    with answers.client(server) as http:
        http.get("/admin/login/")
        form = {"username": "demo", "password": password, "csrfmiddlewaretoken": http.cookies["csrftoken"]}
        return http.post("/admin/login/", data=form).cookies["sessionid"]


def is_logged_in(server, session):
    return httpx.get(f"{server.url}/admin/", cookies={"sessionid": session}, trust_env=False).is_success


@contextlib.contextmanager
def selling(server):
    key, stop = re.search(r"West shop key +(\S+)", server.output())[1], threading.Event()

    def sell():
        with answers.client(server, key) as http:
            while not stop.wait(0.02):
                http.get(Unit("BUSY1").url, params=CITIES["Toronto"])

    till = threading.Thread(target=sell)
    till.start()
    try:
        yield
    finally:
        stop.set()
        till.join()


@pytest.mark.deployment
def test_a_backup_of_a_busy_embedded_database_moves_everything_to_an_external_one(external_url):
    with Server("--demo", "--no-worker") as old:
        key, file = answers.brand_key(old), old.folder / "backup"
        password = re.search(r"password: (\w+)", old.output())[1]
        session, before = log_in(old, password), answers.ask(old, key, answers.demo_units())
        with psycopg.connect(**ensure_running(old.data_dir)) as database:
            database.execute("INSERT INTO certifications_logo (digest, content) VALUES ('a1', %s)", [LOGO])
            database.execute("UPDATE certifications_certification SET description = %s", [AWKWARD])
            database.execute("UPDATE orgs_apikey SET per_minute = 100000")
        with selling(old):
            succeeds(old, "backup", file)
        assert file.stat().st_mode & 0o777 == 0o600

        with contextlib.closing(Server("--no-worker", env={"DATABASE_URL": external_url})) as new:
            succeeds(new, "restore", file)
            # Like a second node, which has only the database to learn the secret from.
            (new.data_dir / "secret_key").unlink()
            assert answers.ask(new.start(), key, before["verdicts"]) == before
            assert is_logged_in(new, session)
            assert is_logged_in(new, log_in(new, password))
            with answers.client(new) as http:
                assert http.get("/certifications/logos/a1.png").content == LOGO
    with psycopg.connect(external_url) as database:
        counted, rows, busy = database.execute("""
            SELECT sum(total_scans), (SELECT count(*) FROM resolver_scan), bool_or(key LIKE '%BUSY1')
            FROM resolver_unit""").fetchone()
        assert (counted, busy) == (rows, True)
        texts = database.execute("SELECT DISTINCT description FROM certifications_certification")
        assert texts.fetchall() == [(AWKWARD,)]
        ids = "SELECT nextval(pg_get_serial_sequence('auth_user', 'id')) > max(id) FROM auth_user"
        assert database.execute(ids).fetchone() == (True,)


@pytest.fixture
def node():
    """Commands on a database that stays up between them, with a secret that the operator set."""
    with contextlib.closing(Server(env={"CLOSIENT_SECRET_KEY": "k" * 32})) as server:
        succeeds(server, "create_org", "Before")
        with psycopg.connect(**ensure_running(server.data_dir), autocommit=True) as server.database:
            yield server


def test_only_a_whole_restore_with_replace_changes_data_and_an_older_backup_is_migrated(node):
    def names():
        return node.database.execute("SELECT name FROM orgs_organization").fetchall()

    good, bad = node.folder / "good", node.folder / "bad"
    # Migrations only go forward, so the older schema is built afresh.
    for (table,) in node.database.execute("SELECT tablename FROM pg_tables WHERE tablename ^@ 'resolver_'"):
        node.database.execute(f"DROP TABLE {table} CASCADE")
    node.database.execute("DELETE FROM django_migrations WHERE app = 'resolver'")
    succeeds(node, "migrate", "resolver", "0010")
    succeeds(node, "backup", good)
    node.database.execute("UPDATE orgs_organization SET name = 'After'")
    node.database.execute("CREATE TABLE not_ours ()")
    with archive.reading(good) as reader, archive.writing(bad, reader.manifest) as writer:
        assert reader.manifest.secret_key is None
        for table in reader.manifest.tables:
            writer.section([*reader.section(), b"nonsense\n" if table == "resolver_unit" else b""])

    assert "already holds organizations. Add --replace" in node.command("restore", good).stderr
    assert "database refused the backup" in node.command("restore", bad, "--replace").stderr
    assert names() == [("After",)]
    assert "holds no secret key" in succeeds(node, "restore", good, "--replace")
    assert names() == [("Before",)]
    assert node.database.execute("SELECT FROM resolver_ownerday, not_ours").fetchall() == []

    node.database.execute("TRUNCATE orgs_organization CASCADE")
    succeeds(node, "restore", good)
    assert names() == [("Before",)]
