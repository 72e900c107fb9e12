"""Hand-written SQL, on Django's connection and so inside its transaction if one is open."""

from collections.abc import Iterable
from typing import Any
from weakref import WeakKeyDictionary

import orjson
import psycopg
from django.db import connection

from closient.lib.db import citus, timeouts

# A plan is kept while a table grows, so none may count on the table being small.
_ONE_PLAN = "SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET jit = off"

_prepares: WeakKeyDictionary[psycopg.Connection[Any], bool] = WeakKeyDictionary()


def rows(sql: str, **params: Any) -> list[tuple[Any, ...]]:
    session = connection.connection
    is_prepared = session is not None and _prepares.get(session)
    with (
        connection.wrap_database_errors,
        psycopg.Cursor(session) if is_prepared else connection.cursor() as cursor,
    ):
        cursor.execute(sql, params)
        return list(cursor.fetchall()) if cursor.description else []


def json(value: Any) -> str:
    """A parameter for `json_to_recordset`, which carries many rows for less than a list of values."""
    return orjson.dumps(value).decode()


def array(texts: Iterable[str]) -> str:
    """A parameter for `= ANY`. psycopg would write the same from a list, but slowly."""
    escaped = (text.replace("\\", "\\\\").replace('"', '\\"') for text in texts)
    return "{" + ",".join(f'"{text}"' for text in escaped) + "}"


def prepare_from_now_on(patience: timeouts.Patience) -> None:
    """For a thread that runs a few small statements for ever, where planning costs more than running.

    Behind a pooler, which makes up its own process id, the next statement may reach another session.
    Citus needs the parameters to plan, and passes on to its workers only a transaction's own timeouts.
    """
    if connection.connection is not None and connection.connection in _prepares:
        return
    [(process_id,)] = rows("SELECT pg_backend_pid()")
    session = connection.connection
    is_direct = process_id == session.info.backend_pid and not citus.is_installed()
    if is_direct:
        rows(f"{timeouts.for_a_session(patience)}; {_ONE_PLAN}")
        session.prepare_threshold = 0
    _prepares[session] = is_direct
