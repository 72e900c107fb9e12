"""Keeps a database that is down, hung or locked from holding this process's threads.

A slow query and a hung server look the same from one connection, so a wait that goes on is checked
by asking the server, on another, who is waiting for a locked table.
"""

import select
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import psycopg
from psycopg.pq import ExecStatus

from closient.db.connection import FOREVER, Connection

SUSPECT_AFTER_SECONDS = 0.5
# The least that libpq allows.
CONNECT_SECONDS = 2
RETRY_SECONDS = 0.25
CANCEL_SECONDS = 0.5
# How long a request waits for a locked table, and how long once others have just waited in vain.
LOCKED_SECONDS, JAMMED_SECONDS = 1.5, 0.05
# How long a request waits for any one statement.
LONGEST_SECONDS = 30

_LOCKED_OUT = b"""
    SELECT pid FROM pg_locks JOIN pg_database ON pg_database.oid = database
    WHERE NOT granted AND locktype = 'relation' AND datname = current_database()
"""


class Watchdog:
    def __init__(self) -> None:
        self.connections: weakref.WeakKeyDictionary[Connection, dict[str, Any]] = weakref.WeakKeyDictionary()
        self.changing, self.retrying = threading.Lock(), threading.Lock()
        self.retry_at: float | None = None
        self.failure = ""
        self.found_locked_at = -FOREVER
        # A migration, a command or a job may wait for as long as the server is alive. A request may not.
        self.serves_requests = False
        self.thread: threading.Thread | None = None

    @contextmanager
    def connecting(self) -> Iterator[None]:
        """After a failure, one thread at a time tries again and the others are refused at once."""
        retry_at, began = self.retry_at, time.monotonic()
        if retry_at and not (began > retry_at and self.retrying.acquire(False)):
            raise psycopg.OperationalError(self.failure)
        try:
            yield
            self.retry_at = None
        except psycopg.OperationalError as error:
            self._fail(str(error), time.monotonic() - began)
            raise
        finally:
            if retry_at:
                self.retrying.release()

    def _fail(self, cause: str, seconds_lost: float) -> None:
        """Pause for as long as the failure took, so that requests queued behind it do not pay twice."""
        self.failure, self.retry_at = cause, time.monotonic() + max(RETRY_SECONDS, seconds_lost)

    def watch(self, connection: Connection, params: dict[str, Any]) -> None:
        with self.changing:
            self.connections[connection] = params
            if not (self.thread and self.thread.is_alive()):
                self.thread = threading.Thread(target=self._patrol, name="database watchdog", daemon=True)
                self.thread.start()

    def _patrol(self) -> None:
        while True:
            is_jammed = time.monotonic() - self.found_locked_at < LOCKED_SECONDS
            time.sleep(JAMMED_SECONDS if is_jammed else SUSPECT_AFTER_SECONDS / 2)
            self._look(JAMMED_SECONDS if is_jammed else LOCKED_SECONDS)

    def _look(self, locked_seconds: float) -> None:
        with self.changing:
            watched = dict(self.connections)
        began, suspect_after = time.monotonic(), min(SUSPECT_AFTER_SECONDS, locked_seconds)
        suspects = {c: since for c in watched if began - (since := c.waiting_since) > suspect_after}
        if not suspects:
            return
        first = next(iter(suspects))
        locked_out = _locked_out(watched[first], is_pooled=not first.may_prepare)
        if locked_out is not None:
            for connection, since in suspects.items():
                waited = time.monotonic() - since
                if self.serves_requests and waited > locked_seconds and connection.is_among(locked_out):
                    self.found_locked_at = time.monotonic()
                    connection.give_up(since, CANCEL_SECONDS)
                elif waited > connection.patience or (self.serves_requests and waited > LONGEST_SECONDS):
                    connection.give_up(since, CANCEL_SECONDS)
        elif any(connection.waiting_since == since for connection, since in suspects.items()):
            self._fail("it stopped answering", CONNECT_SECONDS)
            # The idle ones too, or each would cost its next request the same wait.
            for connection in watched:
                connection.hang_up()


def _locked_out(params: dict[str, Any], *, is_pooled: bool) -> set[int] | None:
    """The sessions that wait for a table, or None if the server is silent.

    A refusal, such as for too many clients, is an answer too. A pooler that is not full refuses
    only when the server behind it is away, and meanwhile keeps earlier statements queued.
    """
    try:
        with closing(psycopg.connect(**params)) as probe:
            probe.pgconn.send_query(_LOCKED_OUT)
            poller = select.poll()
            poller.register(probe.pgconn.socket, select.POLLIN)
            while probe.pgconn.is_busy():
                if not poller.poll(CONNECT_SECONDS * 1000):
                    return None
                probe.pgconn.consume_input()
            rows = probe.pgconn.get_result()
            if is_pooled and rows and rows.status != ExecStatus.TUPLES_OK:
                return None
            return {int(rows.get_value(n, 0) or 0) for n in range(rows.ntuples)} if rows else set()
    except psycopg.OperationalError as error:
        is_away = is_pooled and "no more connections" not in str(error)
        return None if is_away or isinstance(error, psycopg.errors.ConnectionTimeout) else set()


watchdog = Watchdog()
