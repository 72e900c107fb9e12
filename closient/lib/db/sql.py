"""Hand-written SQL, on Django's connection and so inside its transaction if one is open."""

import re
import threading
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import orjson
import psycopg
from django.db import DEFAULT_DB_ALIAS, connection, connections

from closient.lib.db import citus, timeouts

# A prepared plan lasts while its table grows, so it must not rely on the table being small.
_LASTING_PLANS = "SET enable_seqscan = off; SET jit = off"
_ONE_PLAN = "SET plan_cache_mode = force_generic_plan"
_PARAMETER = re.compile(r"%\((\w+)\)s")

# The SQL and its parameters.
Statement = tuple[str, Sequence[Any] | Mapping[str, Any]]


class _Prepared(threading.local):
    """The session that this thread has set up, and a cursor for each statement that it has prepared.

    A cursor that runs the same statement again need not look up how to convert its values.
    """

    session: psycopg.Connection[Any] | None = None
    cursors: dict[str, psycopg.Cursor[Any]] | None = None


_prepared = _Prepared()


def rows(sql: str, **params: Any) -> list[tuple[Any, ...]]:
    # Looked up once, since each use of `connection` looks for the thread's own again.
    database = connections[DEFAULT_DB_ALIAS]
    cursors = _prepared_cursors(database)
    with database.wrap_database_errors:
        if cursors is None:
            with database.cursor() as cursor:
                return _fetched(cursor, sql, params)
        if sql not in cursors:
            cursors[sql] = psycopg.Cursor(database.connection)
        return _fetched(cursors[sql], sql, params)


def rows_of_all(statements: Sequence[Statement]) -> list[tuple[Any, ...]]:
    """For Citus: send the statements in one round trip, and return all their rows."""
    if not statements:
        return []
    database = connections[DEFAULT_DB_ALIAS]
    source = database if _prepared_cursors(database) is None else database.connection
    with database.wrap_database_errors, source.cursor() as cursor:
        cursor.execute("; ".join(cursor.mogrify(*statement) for statement in statements))
        return [row for result in cursor.results() if result.rownumber is not None for row in result]


def with_values(statement: str, row: str, values: Sequence[Mapping[str, Any]]) -> Statement:
    """The statement with a VALUES list in place of `{rows}`. A name that a mapping lacks is NULL.

    `row` is one row of the list, with named parameters, such as `(%(key)s, now())`.
    """
    names, listed = _PARAMETER.findall(row), ", ".join([_PARAMETER.sub("%s", row)] * len(values))
    return statement.format(rows=f"VALUES {listed}"), [value.get(name) for value in values for name in names]


def _prepared_cursors(database: Any) -> dict[str, psycopg.Cursor[Any]] | None:
    """None if the statement must go through Django's cursor, which sends the timeouts along with it."""
    if database.connection is not _prepared.session:
        return None
    # Only a transaction's own timeouts reach Citus's workers, where it may wait for a row.
    return None if database.in_atomic_block and citus.is_installed() else _prepared.cursors


def _fetched(cursor: Any, sql: str, params: dict[str, Any]) -> list[tuple[Any, ...]]:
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
    Citus needs the parameters to find the shards, so there PostgreSQL decides which plans to keep.
    """
    if connection.connection is not None and connection.connection is _prepared.session:
        return
    [(process_id,)] = rows("SELECT pg_backend_pid()")
    session = connection.connection
    is_direct = process_id == session.info.backend_pid
    if is_direct:
        own_settings = citus.SESSION_SETTINGS if citus.is_installed() else _ONE_PLAN
        rows(f"{timeouts.for_a_session(patience)}; {_LASTING_PLANS}; {own_settings}")
        session.prepare_threshold = 0
    _prepared.session, _prepared.cursors = session, {} if is_direct else None
