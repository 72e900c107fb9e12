"""Gives a backup one moment in time on Citus, where each node takes a snapshot of its own."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from django.db import DEFAULT_DB_ALIAS, OperationalError, connections
from django.db.backends.utils import CursorWrapper

from closient.backups import schema
from closient.lib.db import citus, timeouts

PAUSING_SECONDS = 60


@contextmanager
def on_every_node() -> Iterator[None]:
    """Begin a REPEATABLE READ transaction inside. Writers wait until it has reached every worker."""
    if not (tables := citus.spread_tables()):
        yield
        return
    holder = connections.create_connection(DEFAULT_DB_ALIAS)
    with closing(holder), holder.cursor() as holding:
        _pause_writers(holding, tables)
        citus.await_commits()
        yield
        # A second connection to a worker would have a later snapshot.
        schema.execute("SET LOCAL citus.multi_shard_modify_mode = sequential")
        for table in tables:
            schema.execute(f"SELECT count(*) FROM {table} TABLESAMPLE SYSTEM (0)")
        holding.execute("ROLLBACK")


def _pause_writers(cursor: CursorWrapper, tables: list[str]) -> None:
    """Ask for the lock in short tries, because scans would queue behind a long wait for it."""
    give_up_at = time.monotonic() + PAUSING_SECONDS
    while True:
        try:
            cursor.execute("BEGIN; SET LOCAL lock_timeout = 500")
            cursor.execute(f"LOCK {', '.join(tables)} IN SHARE MODE")
            return
        except OperationalError as error:
            if not timeouts.met_a_lock(error) or time.monotonic() > give_up_at:
                raise
        cursor.execute("ROLLBACK")
        time.sleep(0.5)
