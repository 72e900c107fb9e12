"""Prometheus metrics, summed over a node's workers. They are off until a token is set."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare

from closient.lib.db import locks
from closient.lib.web.errors import NotFound, Unauthorized
from closient.lib.web.logs import Answered

FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"
_FOLDER_PREFIX, _LOCK = "closient-metrics-", "in-use.lock"
_BUCKETS = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30)


@contextlib.contextmanager
def shared_folder() -> Iterator[dict[str, str]]:
    """The environment that makes a node's workers count in one new folder.

    The folder is locked while it is in use, so a start can clear those of nodes that were killed.
    """
    if not settings.METRICS_TOKEN:
        yield {}
        return
    for old in Path(tempfile.gettempdir()).glob(f"{_FOLDER_PREFIX}*/{_LOCK}"):
        with contextlib.suppress(OSError):
            if old.parent.lstat().st_uid == os.getuid() and locks.is_free(old):
                shutil.rmtree(old.parent)
    with tempfile.TemporaryDirectory(prefix=_FOLDER_PREFIX, ignore_cleanup_errors=True) as folder:
        draft = Path(folder, "starting")
        with locks.shared(draft):
            draft.rename(draft.with_name(_LOCK))
            yield {FOLDER_VARIABLE: folder}


@cache
def _instruments() -> tuple[Any, Any]:
    from prometheus_client import Counter, Histogram  # Here, so that it costs nothing while it is off.

    return (
        Counter("closient_requests", "Requests answered.", ["route", "method", "status"]),
        Histogram("closient_request_seconds", "Time to answer.", ["route"], buckets=_BUCKETS),
    )


def observe(requests: Iterable[Answered]) -> None:
    if settings.METRICS_TOKEN:
        count, seconds = _instruments()
        for request in requests:
            count.labels(request.route, request.method, request.status).inc()
            seconds.labels(request.route).observe(request.seconds)


def view(request: HttpRequest, gauges: Mapping[str, tuple[str, Callable[[], float]]]) -> HttpResponse:
    """`gauges` gives each name's help text, and the function that reads it from the database."""
    if not settings.METRICS_TOKEN:
        raise NotFound("Metrics are off.")
    if not constant_time_compare(
        request.headers.get("Authorization", ""), f"Bearer {settings.METRICS_TOKEN}"
    ):
        refusal = Unauthorized("Send the metrics token as Authorization: Bearer.")
        refusal.headers["WWW-Authenticate"] = "Bearer"
        raise refusal
    import prometheus_client as prometheus
    from prometheus_client.multiprocess import MultiProcessCollector

    registry = prometheus.CollectorRegistry()
    if os.environ.get(FOLDER_VARIABLE):
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        for instrument in _instruments():
            registry.register(instrument)
    lines = [prometheus.generate_latest(registry).decode(), *_gauge_lines(gauges)]
    return HttpResponse("".join(lines), prometheus.CONTENT_TYPE_PLAIN_0_0_4)


def _gauge_lines(gauges: Mapping[str, tuple[str, Callable[[], float]]]) -> list[str]:
    try:
        values = {name: (text, read()) for name, (text, read) in gauges.items()}
    except DatabaseError:
        values = {}
    values["closient_database_up"] = ("Whether the database answered.", int(bool(values)))
    return [
        f"# HELP {name} {text}\n# TYPE {name} gauge\n{name} {value}\n"
        for name, (text, value) in values.items()
    ]
