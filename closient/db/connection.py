"""A psycopg connection that a watchdog can give up on, with a short way to run hand-written SQL."""

import select
import socket
import time
from contextlib import suppress
from typing import Any

import psycopg
from psycopg.adapt import Transformer
from psycopg.pq import ExecStatus, Format, TransactionStatus

FOREVER = float("inf")
SLOW_CALL_SECONDS = 0.05
_FINE = (ExecStatus.TUPLES_OK, ExecStatus.COMMAND_OK)


class Connection(psycopg.Connection[Any]):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # When the wait for the server began, or FOREVER while there is none, and how long it may last.
        self.waiting_since, self.patience = FOREVER, FOREVER
        self.last_used = time.monotonic()
        self.may_prepare = False
        # PostgreSQL keeps a prepared plan until it next analyses the table, which can be a minute after an
        # import has made it far too slow. So plans are made afresh after a slow call, and before a batch.
        self.should_replan = False
        self._loaders: dict[bytes, psycopg.abc.Transformer] = {}

    def wait(self, *args: Any, **kwargs: Any) -> Any:
        self.waiting_since, self.patience = time.monotonic(), FOREVER
        try:
            return super().wait(*args, **kwargs)
        finally:
            self.last_used, self.waiting_since = self.waiting_since, FOREVER

    def detect_pooler(self) -> None:
        """A pooler makes up its own process id. Behind one, the next call may reach another session."""
        [(pid,)] = self.run(b"", b"SELECT pg_backend_pid()", [], FOREVER)
        self.may_prepare = pid == self.pgconn.backend_pid

    def run(self, name: bytes, sql: bytes, params: list[bytes], patience: float) -> list[tuple[Any, ...]]:
        """libpq's blocking call frees the interpreter lock once, where a cursor would trade it many times."""
        self.waiting_since, self.patience = time.monotonic(), patience
        try:
            # psycopg begins a transaction at its first statement, which this may be.
            if not self.autocommit and self.pgconn.transaction_status == TransactionStatus.IDLE:
                self._check(self.pgconn.exec_(b"BEGIN ISOLATION LEVEL READ COMMITTED"))
            if not self.may_prepare:
                result = self.pgconn.exec_params(sql, params)
            else:
                if self.should_replan:
                    self._check(self.pgconn.exec_(b"DISCARD PLANS"))
                if name not in self._loaders:
                    self._check(self.pgconn.prepare(name, sql))
                    self._loaders[name] = Transformer(self)
                result = self.pgconn.exec_prepared(name, params)
        finally:
            self.last_used, self.waiting_since = self.waiting_since, FOREVER
        self.should_replan = time.monotonic() - self.last_used > SLOW_CALL_SECONDS
        self._check(result)
        loader = self._loaders.get(name) or Transformer(self)
        loader.set_pgresult(result, set_loaders=loader.pgresult is None, format=Format.TEXT)
        return loader.load_rows(0, result.ntuples, tuple)

    def _check(self, result: psycopg.pq.abc.PGresult) -> None:
        if result.status not in _FINE:
            if self.closed:
                raise psycopg.OperationalError(result.get_error_message())
            raise psycopg.errors.error_from_result(result)

    def has_news(self) -> bool:
        """An idle connection is sent something only when the server ends it."""
        poller = select.poll()
        poller.register(self.pgconn.socket, select.POLLIN)
        return bool(poller.poll(0))

    def is_among(self, pids: set[int]) -> bool:
        """Behind a pooler, any of them may be this one's session."""
        try:
            return self.pgconn.backend_pid in pids if self.may_prepare else bool(pids)
        except psycopg.Error:
            return False

    def give_up(self, since: float, seconds: float) -> None:
        """From another thread. Merely hanging up would leave the statement queued on the server."""
        with suppress(psycopg.Error):
            if self.waiting_since == since:
                self.cancel_safe(timeout=seconds)
        # A pooler cannot cancel a statement that it has not passed on.
        if self.waiting_since == since:
            self.hang_up()

    def hang_up(self) -> None:
        """From another thread: make the call that is waiting fail."""
        with suppress(OSError, psycopg.Error), socket.socket(fileno=socket.dup(self.pgconn.socket)) as line:
            line.shutdown(socket.SHUT_RDWR)
