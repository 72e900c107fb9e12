"""The HTTP server: granian's main process and its workers."""

import functools
import os
import signal
from collections.abc import Callable
from typing import Any

from granian.constants import HTTPModes, Interfaces
from granian.log import LogLevels
from granian.server import Server

from closient.db import embedded
from closient.serve.orphans import exit_with_parent

BLOCKING_THREADS = int(os.environ.get("T", 8))
CONNECTIONS_PER_WORKER = 512
STOP_SECONDS = 3
# Granian's longest. A thread that is retired takes its database connection with it.
IDLE_THREAD_SECONDS = 600


def serve(ip: str, port: int, workers: int) -> None:
    server = Server(
        "closient.wsgi:application",
        address=ip,
        port=port,
        interface=Interfaces.WSGI,
        http=HTTPModes.http1,
        websockets=False,
        workers=workers,
        blocking_threads=BLOCKING_THREADS,
        blocking_threads_idle_timeout=IDLE_THREAD_SECONDS,
        backpressure=CONNECTIONS_PER_WORKER,
        respawn_failed_workers=True,
        workers_kill_timeout=STOP_SECONDS,
        log_level=LogLevels.error,
    )
    server.serve(target_loader=functools.partial(_load_in_worker, os.getpid()), wrap_loader=False)


def _load_in_worker(parent: int) -> Callable[..., Any]:
    # A forked worker inherits the main process's handler, which would swallow a stop while it loads.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    exit_with_parent(parent, STOP_SECONDS)
    embedded.supervised.set()
    from closient.wsgi import application

    return application
