"""Logs as JSON lines on standard error, each with the id of the request that it belongs to.

A request is logged by its route's pattern, never its address, path, query or headers, so no key, serial
or shopper can get in.
"""

import atexit
import itertools
import logging
import os
import re
import secrets
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from datetime import UTC, datetime
from typing import NamedTuple

from closient.web.replies import to_json

FLUSH_SECONDS = 0.2
# If nothing reads the log, the oldest lines are dropped rather than any request held up.
MOST_WAITING = 20_000
# A pipe keeps writes of this size whole, so the workers' lines do not mix.
PIPE_BYTES = 4096

_CALLERS_ID = re.compile(r"[A-Za-z0-9.:-]{1,64}")
_current = threading.local()
_prefix, _numbers = secrets.token_hex(6), itertools.count()


class Answered(NamedTuple):
    at: float
    request_id: str
    method: str
    route: str
    status: int
    seconds: float


_waiting: deque[tuple[float, str, str, str, int, float]] = deque(maxlen=MOST_WAITING)


def begin(callers_id: str | None) -> str:
    """A proxy's own id is kept, so that the two logs can be matched."""
    usable = callers_id and _CALLERS_ID.fullmatch(callers_id)
    request_id = _current.request_id = (
        callers_id if callers_id and usable else f"{_prefix}-{next(_numbers):08x}"
    )
    return request_id


def finish(request_id: str, method: str, route: str, status: int, seconds: float) -> None:
    _waiting.append((time.time(), request_id, method, route, status, seconds))


def start_writing(observe: Callable[[list[Answered]], None]) -> None:
    """Write the request log from a thread of its own, and show each batch to `observe`."""

    def keep_flushing() -> None:
        while True:
            time.sleep(FLUSH_SECONDS)
            _flush(observe)

    threading.Thread(target=keep_flushing, name="request log", daemon=True).start()
    atexit.register(_flush, observe)


def _flush(observe: Callable[[list[Answered]], None]) -> None:
    batch = [Answered._make(_waiting.popleft()) for _ in range(len(_waiting))]
    observe(batch)
    lines = b""
    for at, request_id, method, route, status, seconds in batch:
        fields = {"method": method[:10], "route": route, "status": status, "ms": round(seconds * 1000, 1)}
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
        if record.exc_info:
            fields["exception"] = _clean(self.formatException(record.exc_info))
        request_id = getattr(_current, "request_id", None)
        return _line(
            record.created, record.levelname, _clean(record.getMessage()), request_id, fields
        ).decode()


def _clean(text: str) -> str:
    return re.sub(r"csb_\w+", "csb_…", text).encode(errors="replace").decode()
