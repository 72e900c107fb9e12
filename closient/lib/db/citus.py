"""What differs when the database is a Citus coordinator. On plain PostgreSQL, none of it does anything."""

import time
from typing import Any
from weakref import WeakKeyDictionary

import psycopg
from django.db import InternalError, OperationalError, connection

SETTLING_SECONDS = 1

_PREPARED = """
    SELECT success, result FROM run_command_on_workers(
        $$SELECT string_agg(gid, ' ') FROM pg_prepared_xacts WHERE database = current_database()$$)
"""
# One connection to each worker is quicker, for our small statements, than opening one for each shard.
# Under READ COMMITTED, a plain read gains nothing from a transaction on the worker.
SESSION_SETTINGS = (
    "SET citus.max_adaptive_executor_pool_size = 1; SET citus.node_connection_timeout = '2s'; "
    "SET citus.select_opens_transaction_block = off"
)

_installed: WeakKeyDictionary[psycopg.Connection[Any], bool] = WeakKeyDictionary()


def is_installed() -> bool:
    """Whether the database has Citus. The answer is kept for the life of the connection."""
    connection.ensure_connection()
    session = connection.connection
    if session not in _installed:
        with connection.wrap_database_errors:
            found = session.execute("SELECT FROM pg_extension WHERE extname = 'citus'")
        _installed[session] = bool(found.rowcount)
    return _installed[session]


def on_workers_too(settings: str) -> str:
    """These SET LOCALs, for every node that the transaction reaches. They must be sent alone.

    For each SET that it passes on, Citus sends the workers the whole string, so only the last is passed on.
    SESSION_SETTINGS explains the pool size.
    """
    return (
        f"SET LOCAL citus.propagate_set_commands = none; {settings}"
        "SET LOCAL citus.max_adaptive_executor_pool_size = 1; "
        "SET LOCAL citus.propagate_set_commands = local; SET LOCAL citus.node_connection_timeout = '2s'"
    )


def is_commit_in_doubt(error: BaseException | None) -> bool:
    """A worker was lost during a one-phase commit, which may or may not have gone through."""
    return isinstance(error, InternalError) and "could not commit transaction" in str(error)


def lost_a_worker(error: BaseException) -> bool:
    """Whether the coordinator could not reach a worker. If so, the transaction was not committed."""
    return isinstance(error.__cause__, psycopg.errors.ConnectionFailure)


def wait_while_a_worker_hangs() -> None:
    """Return once every worker has answered. A refused connection counts, since it holds nothing up."""
    if is_installed():
        with connection.cursor() as cursor:
            cursor.execute("SELECT run_command_on_workers('SELECT 1')")


def spread_tables() -> list[str]:
    """The tables whose rows are on the workers, in the order of their creation."""
    if not is_installed():
        return []
    with connection.cursor() as cursor:
        cursor.execute("""
            SELECT logicalrelid::text FROM pg_dist_partition
            WHERE partmethod = 'h' OR repmodel = 't' ORDER BY logicalrelid::oid""")
        return [table for (table,) in cursor.fetchall()]


def await_commits() -> None:
    """Return once every worker shows all that the coordinator had committed before the call.

    A worker commits after the coordinator does: at once, or after a crash, when Citus next recovers.
    """
    if not is_installed():
        return
    give_up_at, waiting = time.monotonic() + SETTLING_SECONDS, _prepared()
    while waiting:
        if time.monotonic() > give_up_at:
            raise OperationalError("a Citus worker has yet to finish a commit")
        time.sleep(0.02)
        waiting &= _prepared()


def _prepared() -> set[str]:
    with connection.cursor() as cursor:
        cursor.execute(_PREPARED)
        answers = cursor.fetchall()
    if faults := [text for success, text in answers if not success]:
        raise OperationalError(f"a Citus worker is away: {faults[0]}")
    return {name for _, text in answers for name in text.split()}
