"""The background worker: each job polls in a thread of its own, so a slow one delays no other."""

import logging
import signal
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from django.db import connections

from closient.lib.db import timeouts

logger = logging.getLogger(__name__)

STOP_SECONDS = 5
LONGEST_RETRY_SECONDS = 30


@dataclass(frozen=True)
class Job:
    """A poll that finds its work in the database, and is safe to interrupt and to run on many nodes.

    `run` is called at the start and then `every` seconds. A truthy result means that more work waits.
    """

    name: str
    every: float
    run: Callable[[], object]


def work(jobs: Sequence[Job]) -> None:
    """Run the jobs until SIGTERM or Ctrl-C, then give those in progress a moment to finish."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _frame: signals.append(received))
    stop = threading.Event()
    threads = [threading.Thread(target=repeat, args=(job, stop), name=job.name, daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    while not signals:
        time.sleep(0.1)
    stop.set()
    deadline = time.monotonic() + STOP_SECONDS
    for thread in threads:
        thread.join(max(0, deadline - time.monotonic()))


def repeat(job: Job, stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            with timeouts.waiting(timeouts.FOREVER):
                pause = 0 if job.run() else job.every
        except Exception:
            logger.exception("The job %s failed and will be retried.", job.name)
            connections.close_all()
            pause = min(job.every, LONGEST_RETRY_SECONDS)
        stop.wait(pause)
    connections.close_all()
