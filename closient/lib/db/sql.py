"""Hand-written SQL, on Django's connection and so inside its transaction if one is open."""

import threading
from collections.abc import Iterable
from typing import Any

import orjson
import psycopg
from django.db import DEFAULT_DB_ALIAS, connection, connections

from closient.lib.db import citus, timeouts

# A plan is kept while a table grows, so none may count on the table being small.
_ONE_PLAN = "SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET jit = off"


class _Prepared(threading.local):
    """The session on which this thread prepares its statements, and a cursor for each of them.

    A cursor that runs the same statement again need not look up how to convert its values.
    """

    session: psycopg.Connection[Any] | None = None
    cursors: dict[str, psycopg.Cursor[Any]] | None = None


_prepared = _Prepared()


def rows(sql: str, **params: Any) -> list[tuple[Any, ...]]:
    # Looked up once, since each use of `connection` looks for the thread's own again.
    database = connections[DEFAULT_DB_ALIAS]
    cursors = _prepared.cursors if database.connection is _prepared.session else None
    with database.wrap_database_errors:
        if cursors is None:
            with database.cursor() as cursor:
                return _run(cursor, sql, params)
        if sql not in cursors:
            cursors[sql] = psycopg.Cursor(database.connection)
        return _run(cursors[sql], sql, params)


def _run(cursor: Any, sql: str, params: dict[str, Any]) -> list[tuple[Any, ...]]:
    cursor.execute(sql, params)
    return [] if cursor.rownumber is None else list(cursor.fetchall())


def json(value: Any) -> str:
    """A parameter for `json_to_recordset`, which carries many rows for less than a list of values."""
    return orjson.dumps(value).decode()


def array(texts: Iterable[str]) -> str:
    """A parameter for `= ANY`. psycopg would write the same from a list, but slowly."""
    # No text holds NUL, which PostgreSQL refuses, so it can stand between them while they are escaped.
    listed = list(texts)
    escaped = "\0".join(listed).replace("\\", "\\\\").replace('"', '\\"')
    return '{"' + escaped.replace("\0", '","') + '"}' if listed else "{}"


def prepare_from_now_on(patience: timeouts.Patience) -> None:
    """For a thread that runs a few small statements for ever, where planning costs more than running.

    Behind a pooler, which makes up its own process id, the next statement may reach another session.
    Citus needs the parameters to plan, and passes on to its workers only a transaction's own timeouts.
    """
    if connection.connection is not None and connection.connection is _prepared.session:
        return
    [(process_id,)] = rows("SELECT pg_backend_pid()")
    session = connection.connection
    is_direct = process_id == session.info.backend_pid and not citus.is_installed()
    if is_direct:
        rows(f"{timeouts.for_a_session(patience)}; {_ONE_PLAN}")
        session.prepare_threshold = 0
    _prepared.session, _prepared.cursors = session, {} if is_direct else None
