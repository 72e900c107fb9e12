"""The HTTP server: granian's main process and its workers."""

import contextlib
import functools
import os
import resource
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

import psutil
from granian.constants import HTTPModes, Interfaces, Loops
from granian.http import HTTP1Settings
from granian.log import LogLevels
from granian.server import Server

from closient.lib.db import embedded
from closient.serve.orphans import exit_with_parent

CONNECTIONS_PER_WORKER = 2048
# A request's line and headers must fit this, and arrive within that. Granian has one timer for a slow
# head and for an idle connection, which must outlast the 60 seconds that a balancer usually keeps it.
HEAD_BYTES, HEAD_SECONDS = 65_536, 75
# A client that takes in nothing of its reply for this long is cut off.
STALLED_SECONDS = 20
STOP_SECONDS = 3


def serve(ip: str, port: int, workers: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 2 * CONNECTIONS_PER_WORKER
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted if hard < 0 else min(wanted, hard)), hard))
    server = Server(
        "closient.asgi:application",
        address=ip,
        port=port,
        interface=Interfaces.ASGINL,
        loop=Loops.uvloop,
        http=HTTPModes.http1,
        websockets=False,
        workers=workers,
        backpressure=CONNECTIONS_PER_WORKER,
        http1_settings=HTTP1Settings(header_read_timeout=HEAD_SECONDS * 1000, max_buffer_size=HEAD_BYTES),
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
    # Linux only. A thread that is woken must wait for the interpreter lock anyway, so it should not
    # push the holder off its core.
    with contextlib.suppress(AttributeError, OSError):
        os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
    from closient.asgi import application

    threading.Thread(target=_limit_stalls, name="stall limit", daemon=True).start()
    return application


def _limit_stalls() -> None:
    """Granian has no write timeout, so set Linux's on the socket that it is about to listen on."""
    if sys.platform != "linux":
        return
    process, listening = psutil.Process(), list[int]()
    while not listening:
        time.sleep(0.05)
        # A file may close while they are listed.
        with contextlib.suppress(OSError, psutil.Error):
            listening = [s.fd for s in process.net_connections() if s.status == psutil.CONN_LISTEN]
    for fd in listening:
        with socket.socket(fileno=os.dup(fd)) as listener:
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, STALLED_SECONDS * 1000)
