"""`closient distribute`, and what comes after it: backups and migrations."""

import contextlib
import json
import subprocess
from pathlib import Path

from closient import sharding
from closient.demo import story
from tests.citus.cluster import HOST, Database
from tests.citus.site import miscounted
from tests.processes import CLOSIENT, Server, wait_for
from tests.releases import answers, test_full_backup

RELEASE = Path(__file__).parents[1] / "releases" / "1.0.0"
EXPECTED = json.loads((RELEASE / "expected.json").read_text())
SPREAD = "SELECT logicalrelid::text FROM pg_dist_partition"
LATER_MIGRATION = """
from django.db import connection, migrations, models
from django.db.migrations.loader import MigrationLoader

later = migrations.Migration("later", "resolver")
later.operations = [
    migrations.AddField("scan", "till", models.TextField(default="none")),
    migrations.AddField("lotblock", "note", models.TextField(null=True)),
    migrations.AlterField("unit", "retail_places", models.BigIntegerField(db_default=0)),
    migrations.RenameField("scan", "till", "lane"),
    migrations.AddIndex("scan", models.Index(fields=["lane"], name="scan_by_lane")),
    migrations.AddConstraint("scan", models.CheckConstraint(condition=~models.Q(lane=""), name="has_lane")),
    migrations.RunSQL("UPDATE resolver_scan SET lane = 'one'"),
    migrations.RemoveField("serial", "expiry"),
]
with connection.schema_editor() as editor:
    later.apply(MigrationLoader(connection).project_state(), editor)
"""


def succeeds(database, *command):
    done = database.command(*command)
    assert done.returncode == 0, done.stderr
    return done.stdout


def refusal(database):
    done = database.command("distribute")
    [line] = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (1, "")
    return line


def assert_holds_the_release(database):
    with Server("--no-worker", env={"DATABASE_URL": database.url}) as server:
        found = answers.ask(server, EXPECTED["throwaway_key"], EXPECTED["answers"]["verdicts"])
    assert found == EXPECTED["answers"]


def assert_is_spread(database):
    assert {table for (table,) in database.sql(SPREAD)} == {*sharding.SHARDED, *sharding.REFERENCE}
    for table in ("resolver_unit", "resolver_scan"):
        assert [rows > 0 for rows in database.rows_by_port(table).values()] == [True, True]
        assert database.sql("SELECT pg_relation_size(%s)", table) == [(0,)]


def test_it_says_what_the_cluster_lacks(cluster):
    database, worker = Database(cluster.coordinator), cluster.workers[0]
    assert "lacks the Citus extension" in refusal(database)
    assert "has no workers" in refusal(database.join())
    database.join(worker)
    with worker.down():
        assert f"{HOST}:{worker.port}" in refusal(database)
    database.url = database.url.replace(str(cluster.coordinator.port), str(worker.port))
    assert "is on a Citus worker" in refusal(database)


def test_it_keeps_the_data_and_may_be_interrupted_and_repeated(cluster):
    database = Database(cluster.coordinator)
    succeeds(database, "restore", RELEASE / "demo.backup")
    database.join(*cluster.workers)
    waiting = (
        "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'relation' AND query LIKE '%resolver_serial%'"
    )
    with (
        contextlib.closing(Server(env={"DATABASE_URL": database.url})) as node,
        database.coordinator.connect(database.name) as blocker,
        blocker.transaction(),
    ):
        blocker.execute("LOCK resolver_serial")
        with subprocess.Popen([CLOSIENT, "distribute"], env=node.env) as halfway:
            try:
                wait_for(lambda: database.sql(waiting), seconds=60)
            finally:
                halfway.kill()
    assert database.sql(SPREAD) == []
    assert "Distributed resolver_unit" in succeeds(database, "distribute")
    assert "already distributed" in succeeds(database, "distribute")
    assert_is_spread(database)
    assert_holds_the_release(database)


def test_an_old_backup_is_restored_onto_the_workers_and_migrated_there(cluster):
    database = cluster.database().distribute()
    succeeds(database, "restore", RELEASE / "demo.backup")
    assert_is_spread(database)
    assert_holds_the_release(database)
    succeeds(database, "shell", "--command", LATER_MIGRATION)
    assert database.sql("SELECT DISTINCT lane FROM resolver_scan") == [("one",)]


def test_a_backup_of_a_busy_cluster_is_of_one_moment_and_goes_to_plain_postgresql_and_back(cluster, site):
    first, second = site.server.folder / "first", site.server.folder / "second"
    key, plain = answers.brand_key(site.server), Database(cluster.coordinator)
    before = answers.ask(site.server, key, [story.CLEAN, story.CLONED, story.FAKE, story.STOLEN])
    with site.busy() as statuses:
        confirmed = {key for key, status in statuses.copy().items() if status == 200}
        saved = succeeds(site.database, "backup", first)
    site.assert_nothing_lost(statuses)

    succeeds(plain, "restore", first)
    assert miscounted(plain) == []
    stored = {key for (key,) in plain.sql("SELECT key FROM resolver_unit")}
    assert confirmed <= stored
    assert not statuses.keys() <= stored
    assert succeeds(plain, "backup", second).split()[1] == saved.split()[1]

    other = cluster.database().distribute()
    succeeds(other, "create_org", "In the way")
    succeeds(other, "restore", second, "--replace")
    assert_is_spread(other)
    assert {key for (key,) in other.sql("SELECT key FROM resolver_unit")} == stored
    with Server("--no-worker", env={"DATABASE_URL": other.url}) as server:
        assert answers.ask(server, key, before["verdicts"]) == before


def test_the_supply_chain_of_release_1_1_0_is_migrated_on_the_workers(cluster):
    database = cluster.database().distribute()
    test_full_backup.assert_is_restored(env={"DATABASE_URL": database.url})
    assert_is_spread(database)
