"""Logs as JSON lines on standard error, each with the id of the request that it belongs to.

A request is logged by its route's pattern, never its address, path, query or headers, so no key, serial
or shopper can get in. An error is logged by its type and its stack, because its message may quote any of
them.
"""

import contextlib
import itertools
import logging
import os
import re
import secrets
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import NamedTuple

import psycopg

from closient.lib.web.replies import to_json

FLUSH_SECONDS = 0.2
# If nothing reads the log, the oldest lines are dropped rather than any request held up.
MOST_WAITING = 20_000
# A pipe keeps writes of this size whole, so the workers' lines do not mix.
PIPE_BYTES = 4096

# Neither a key nor an IP address fits this.
_CALLERS_ID = re.compile(r"[A-Za-z0-9-]{1,64}")
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
# These loggers quote the path, a header or the address.
_QUOTING = {
    "django.request": "A request failed.",
    "django.security": "A suspicious request was refused.",
    "axes": "A login could not be checked.",
}
ENTRY = "closient.log_entry"

_request_id: ContextVar[str | None] = ContextVar("request id", default=None)
_prefix, _numbers = secrets.token_hex(6), itertools.count()


class Answered(NamedTuple):
    at: float
    request_id: str
    method: str
    route: str
    status: int
    seconds: float


_waiting: deque[Answered] = deque(maxlen=MOST_WAITING)


class Entry:
    """One request's line. A proxy's own id is kept, so that the two logs can be matched."""

    def __init__(self, method: str, callers_id: str) -> None:
        is_usable = _CALLERS_ID.fullmatch(callers_id)
        self.request_id = callers_id if is_usable else f"{_prefix}-{next(_numbers):08x}"
        self.method, self.route = method if method in _METHODS else "other", "other"
        self.began, self.is_finished = time.perf_counter(), False

    @contextlib.contextmanager
    def current(self) -> Iterator[None]:
        token = _request_id.set(self.request_id)
        try:
            yield
        finally:
            _request_id.reset(token)

    def finish(self, status: int) -> None:
        """Only the first call counts: Django may finish after the front has given up on it."""
        if not self.is_finished:
            self.is_finished, seconds = True, time.perf_counter() - self.began
            _waiting.append(Answered(time.time(), self.request_id, self.method, self.route, status, seconds))


def start_writing(observe: Callable[[list[Answered]], None]) -> None:
    """Write the request log from a thread of its own, and show each batch to `observe`."""

    def keep_flushing() -> None:
        main, is_last = threading.main_thread(), False
        while not is_last:
            time.sleep(FLUSH_SECONDS)
            is_last = not main.is_alive()
            with contextlib.suppress(OSError):  # A full disk loses this batch only.
                _flush(observe)

    # Not a daemon: granian's workers skip exit handlers, but wait for threads.
    threading.Thread(target=keep_flushing, name="request log", daemon=False).start()


def _flush(observe: Callable[[list[Answered]], None]) -> None:
    batch = [_waiting.popleft() for _ in range(len(_waiting))]
    observe(batch)
    lines = b""
    for at, request_id, method, route, status, seconds in batch:
        fields = {"method": method, "route": route, "status": status, "ms": round(seconds * 1000, 1)}
        line = _line(at, "INFO", "request", request_id, fields) + b"\n"
        if len(lines) + len(line) > PIPE_BYTES:
            os.write(sys.stderr.fileno(), lines)
            lines = b""
        lines += line
    if lines:
        os.write(sys.stderr.fileno(), lines)


def _line(at: float, level: str, message: str, request_id: str | None, fields: dict[str, object]) -> bytes:
    moment = datetime.fromtimestamp(at, UTC)
    return to_json({"time": moment, "level": level, "message": message, "request_id": request_id, **fields})


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields: dict[str, object] = {"logger": record.name}
        if record.exc_info and record.exc_info[1]:
            fields["exception"] = _clean(_describe(record.exc_info[1]))
        plain = (text for name, text in _QUOTING.items() if record.name.startswith(name))
        message = next(plain, None) or _clean(record.getMessage())
        return _line(record.created, record.levelname, message, _request_id.get(), fields).decode()


def _describe(error: BaseException) -> str:
    """A traceback without the messages, causes first."""
    chain = [error]
    while (cause := _cause_of(chain[0])) and cause not in chain:
        chain.insert(0, cause)
    return "\n".join("".join(traceback.format_tb(link.__traceback__)) + _name(link) for link in chain)


def _cause_of(error: BaseException) -> BaseException | None:
    return error.__cause__ if error.__suppress_context__ else error.__context__


def _name(error: BaseException) -> str:
    name = f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
    match error:
        case psycopg.OperationalError():
            detail = str(error).partition("\n")[0]
        case psycopg.Error():
            detail = error.diag.constraint_name or error.diag.column_name or ""
        case OSError(errno=int(number)):
            detail = os.strerror(number)
        case _:
            detail = ""
    return f"{name}: {detail}" if detail else name


def _clean(text: str) -> str:
    return re.sub(r"csb_\w+", "csb_…", text).encode(errors="replace").decode()
