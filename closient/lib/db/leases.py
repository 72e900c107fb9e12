"""Keeps a lease alive while a job runs, so that the lease can be short although the job is long."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import Error, connections


@contextmanager
def renewed(lease: timedelta, renew: Callable[[], object]) -> Iterator[None]:
    """Call `renew` from another thread until the block ends. No call is still running after that."""
    done = threading.Event()

    def renew_until_done() -> None:
        while not done.wait(lease.total_seconds() / 5):
            try:
                renew()
            except Error:
                connections.close_all()
        connections.close_all()

    thread = threading.Thread(target=renew_until_done, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
