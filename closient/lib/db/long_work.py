"""Lifts a hosted database's time limits for long work.

It is done for one transaction at a time, because a pooler in transaction mode would hand a session's
settings to another client.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from django.db import connection
from psycopg.pq import TransactionStatus


def lift(session: psycopg.Connection[Any]) -> None:
    """Turn the time limits off until the session's transaction ends."""
    names = ["statement_timeout", "idle_in_transaction_session_timeout"]
    if session.info.server_version >= 170000:
        names.append("transaction_timeout")
    session.execute("; ".join(f"SET LOCAL {name} = 0" for name in names), prepare=False)


@contextmanager
def lifted() -> Iterator[None]:
    """Turn the time limits off for each transaction that begins inside the block."""
    with connection.execute_wrapper(_lift_at_the_start):
        yield


def _lift_at_the_start(execute: Callable[..., Any], *statement: Any) -> Any:
    session = connection.connection
    if not session.autocommit and session.info.transaction_status == TransactionStatus.IDLE:
        with connection.wrap_database_errors:
            lift(session)
    return execute(*statement)
