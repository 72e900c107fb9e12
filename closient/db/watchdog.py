"""Keeps a database that is down or hung from holding this process's threads.

A slow query and a hung server look the same from one connection, so a wait that goes on is checked
by asking the server a trivial question on another.
"""

import select
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import psycopg

from closient.db.connection import FOREVER, Connection

SUSPECT_AFTER_SECONDS = 0.75
# The least that libpq allows.
CONNECT_SECONDS = 2
RETRY_SECONDS = 0.25


class Watchdog:
    def __init__(self) -> None:
        self.connections: weakref.WeakKeyDictionary[Connection, dict[str, Any]] = weakref.WeakKeyDictionary()
        self.changing, self.retrying = threading.Lock(), threading.Lock()
        self.failed_at: float | None = None
        self.found_hung_at = -FOREVER
        self.thread: threading.Thread | None = None

    @contextmanager
    def connecting(self) -> Iterator[None]:
        """After a failure, one thread at a time tries again and the others are refused at once."""
        failed_at = self.failed_at
        if failed_at and not (time.monotonic() - failed_at > RETRY_SECONDS and self.retrying.acquire(False)):
            raise psycopg.OperationalError("it did not answer a moment ago")
        try:
            yield
            self.failed_at = None
        except psycopg.OperationalError:
            self.failed_at = time.monotonic()
            raise
        finally:
            if failed_at:
                self.retrying.release()

    def watch(self, connection: Connection, params: dict[str, Any]) -> None:
        with self.changing:
            self.connections[connection] = params
            if not (self.thread and self.thread.is_alive()):
                self.thread = threading.Thread(target=self._patrol, name="database watchdog", daemon=True)
                self.thread.start()

    def _patrol(self) -> None:
        while True:
            time.sleep(SUSPECT_AFTER_SECONDS / 2)
            self._look()

    def _look(self) -> None:
        with self.changing:
            watched = dict(self.connections)
        suspects = [c for c in watched if time.monotonic() - c.waiting_since > SUSPECT_AFTER_SECONDS]
        if not suspects:
            return
        began = time.monotonic()
        is_hung = began - self.found_hung_at < CONNECT_SECONDS
        if not is_hung and not _answers(watched[suspects[0]]):
            is_hung = True
            self.failed_at = self.found_hung_at = time.monotonic()
        for connection in watched:
            since = connection.waiting_since
            if (is_hung and since < began) or time.monotonic() - since > connection.patience:
                connection.hang_up()


def _answers(params: dict[str, Any]) -> bool:
    """A refusal, such as for too many clients, is an answer too."""
    try:
        with closing(psycopg.connect(**params)) as probe:
            probe.pgconn.send_query(b"SELECT 1")
            poller = select.poll()
            poller.register(probe.pgconn.socket, select.POLLIN)
            return bool(poller.poll(CONNECT_SECONDS * 1000))
    except psycopg.OperationalError as error:
        return not isinstance(error, psycopg.errors.ConnectionTimeout)


watchdog = Watchdog()
