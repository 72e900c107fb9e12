"""Which tables go to Citus's workers, and the way there."""

from collections.abc import Iterable

from django.core.management import CommandError
from django.db import transaction

from closient.lib.db import citus, long_work, sql
from closient.lib.db.migrate import ensure_migrated
from closient.lib.db.startup_lock import one_node_at_a_time

# By the column that holds the unit key. All rows of one unit are on one worker.
SHARDED = {
    "resolver_unit": "key",
    "resolver_scan": "unit_id",
    "resolver_serial": "key",
    "resolver_serialblock": "key",
    "resolver_chainfact": "key",
    "resolver_stay": "key",
}
# These could be sharded in every release, and so before an old backup is migrated.
ALWAYS_SHARDED = ("resolver_unit", "resolver_scan", "resolver_serial")
# Copied to every node, because a query joins them to each row of a sharded table.
REFERENCE = ("resolver_lotblock",)

_NODES = """
    SELECT count(*) FILTER (WHERE groupid = 0), count(*) FILTER (WHERE groupid <> 0 AND shouldhaveshards)
    FROM pg_dist_node WHERE isactive AND noderole = 'primary'
"""


def distribute() -> list[str]:
    """Migrate, then move the tables that are not yet on the workers, all or none. Returns their names."""
    _require_a_cluster()
    ensure_migrated()
    with one_node_at_a_time(), long_work.lifted(), transaction.atomic():
        moved = shard(SHARDED)
        for table in sorted(set(REFERENCE) - set(citus.spread_tables())):
            sql.rows("SELECT create_reference_table(%(table)s)", table=table)
            moved.append(table)
        for table in moved:
            sql.rows("SELECT truncate_local_data_after_distributing_table(%(table)s)", table=table)
    return moved


def shard(tables: Iterable[str]) -> list[str]:
    """In the caller's transaction."""
    done, first = citus.spread_tables(), next(iter(SHARDED))
    wanted = [table for table in tables if table not in done]
    for table in wanted:
        sql.rows(
            "SELECT create_distributed_table(%(table)s, %(column)s, colocate_with => %(other)s)",
            table=table,
            column=SHARDED[table],
            other="none" if table == first else first,
        )
    return wanted


def _require_a_cluster() -> None:
    if not citus.is_installed():
        raise CommandError(
            "This database lacks the Citus extension: point DATABASE_URL at a Citus coordinator, "
            "and run CREATE EXTENSION citus there."
        )
    if sql.rows("SELECT groupid FROM pg_dist_local_group") != [(0,)]:
        raise CommandError("This database is on a Citus worker: point DATABASE_URL at the coordinator.")
    [(coordinators, workers)] = sql.rows(_NODES)
    if not workers:
        raise CommandError("This Citus coordinator has no workers: add each with citus_add_node(host, port).")
    if not coordinators:
        raise CommandError(
            "Citus lacks its coordinator's address: give it with citus_set_coordinator_host(host, port)."
        )
    citus.await_commits()
