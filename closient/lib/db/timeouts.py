"""PostgreSQL's own timeouts, sent along with each statement.

Set once for a session, they would miss our next statement behind a transaction pooler, and reach a
migration's instead. Sent with the statement, they cost no round trip.
"""

import math
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from django.db import OperationalError, connection, transaction
from psycopg import errors

from closient.lib.db import citus

# Only these get timeouts. A statement such as ROLLBACK TO SAVEPOINT cannot follow a SET.
_QUERY = re.compile(r"\s*(SELECT|INSERT|UPDATE|DELETE|WITH|\()")
_MAY_WAIT_FOR_A_ROW = re.compile(r"INSERT|UPDATE|DELETE|advisory_xact_lock")
# This overrides the database's default. Django's transactions get the level from the settings.
_READ_COMMITTED = "SET TRANSACTION ISOLATION LEVEL READ COMMITTED; "


class Patience(NamedTuple):
    """In milliseconds. Zero is for ever."""

    table: int
    row: int
    statement: int


# A till would rather hear 503 than wait, but a change may queue behind another's import.
LOOKING, CHANGING = Patience(1500, 3000, 30_000), Patience(1500, 30_000, 30_000)
# For a statement that others share or wait behind. Its caller tries again.
GLANCING = Patience(1500, 50, 30_000)
FOREVER = Patience(0, 0, 0)
_ONE_TRY = LOOKING._replace(row=500)

Result = TypeVar("Result")


@dataclass
class Tables:
    found_locked_at: float = -math.inf

    def wait_of(self, patience: Patience) -> int:
        """How long to wait for a table. It is short if another request has just timed out on one."""
        is_jammed = time.monotonic() - self.found_locked_at < 1
        return min(patience.table, GLANCING.row) if is_jammed else patience.table


_patience: ContextVar[Patience | None] = ContextVar("patience")
_tables = Tables()


@contextmanager
def waiting(patience: Patience | None) -> Iterator[None]:
    """Bound the statements of this thread. The innermost use decides.

    None sends no timeouts, which keeps those of the transaction's last statement.
    """
    token = _patience.set(patience)
    try:
        with connection.execute_wrapper(_bounded):
            yield
    finally:
        _patience.reset(token)


def _bounded(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
    patience = _patience.get()
    if patience is None or many or not _QUERY.match(sql):
        return execute(sql, params, many, context)
    may_wait_for_a_row = _MAY_WAIT_FOR_A_ROW.search(sql)
    lock = patience.row if may_wait_for_a_row else _tables.wait_of(patience)
    limits = f"SET LOCAL lock_timeout = {lock}; SET LOCAL statement_timeout = {patience.statement}; "
    send = _apart if citus.is_installed() else _together
    try:
        return send(execute, limits, sql, params, context)
    except OperationalError as error:
        if may_wait_for_a_row or not met_a_lock(error):
            raise
        _tables.found_locked_at = time.monotonic()
        raise OperationalError("a table is locked") from error


def _together(execute: Callable[..., Any], limits: str, sql: str, params: Any, context: Any) -> Any:
    prefix = "" if context["connection"].in_atomic_block else _READ_COMMITTED
    result = execute(prefix + limits + sql, params, False, context)
    context["cursor"].set_result(-1)
    return result


def _apart(execute: Callable[..., Any], limits: str, sql: str, params: Any, context: Any) -> Any:
    with nullcontext() if context["connection"].in_atomic_block else transaction.atomic():
        execute(citus.on_workers_too(limits), None, False, context)
        return execute(sql, params, False, context)


def for_a_session(patience: Patience) -> str:
    """The SQL that sets these timeouts for a whole session. Prepared statements cannot carry their own."""
    return (
        "SET default_transaction_isolation = 'read committed'; "
        f"SET lock_timeout = {patience.row}; SET statement_timeout = {patience.statement}"
    )


def met_a_lock(error: BaseException) -> bool:
    """Whether a locked row caused the error, so that a retry is safe. A locked table is an outage."""
    return isinstance(error.__cause__, errors.LockNotAvailable | errors.DeadlockDetected)


def in_tries(work: Callable[[], Result], seconds: float) -> Result:
    """Run it in a transaction. While one row is locked, the others are let go between tries."""
    give_up_at = time.monotonic() + seconds
    while True:
        try:
            with waiting(_ONE_TRY), transaction.atomic():
                return work()
        except OperationalError as error:
            if not met_a_lock(error) or time.monotonic() > give_up_at:
                raise
        time.sleep(_ONE_TRY.row / 1000)
