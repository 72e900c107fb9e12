"""A real PostgreSQL in the data folder that runs for as long as some process uses it.

Every process that uses it holds a shared lock on `users.lock`, which the kernel drops however the
process ends. Joining, starting and stopping all happen under an exclusive lock on `control.lock`.
"""

import atexit
import contextlib
import threading
from pathlib import Path
from typing import BinaryIO

from closient.lib.db import locks, postmaster
from closient.lib.db.cluster import DATABASE, PORT, USER, Cluster, EmbeddedDatabaseError

__all__ = ["EmbeddedDatabaseError", "ensure_running", "release", "supervised"]

_leases: dict[Path, BinaryIO] = {}
_exiting = threading.Event()
# Set in a process that must never wait for a restart, which its supervisor then sees to.
supervised = threading.Event()


def ensure_running(data_dir: Path) -> dict[str, str]:
    """Create and start the database if need be, and return psycopg's keywords for it."""
    try:
        cluster = Cluster.at(data_dir)
        if cluster.home not in _leases or not (supervised.is_set() or postmaster.is_ready(cluster)):
            _join(cluster)
    except OSError as error:
        raise EmbeddedDatabaseError(f"The data folder {data_dir} cannot be used: {error}") from error
    return {"host": str(cluster.socket_dir), "port": PORT, "user": USER, "dbname": DATABASE}


def release(data_dir: Path) -> None:
    """Stop using the database, and stop it if no other process uses it. This also happens at exit."""
    home = data_dir.expanduser().resolve()
    if home not in _leases:
        return
    with contextlib.suppress(FileNotFoundError), locks.exclusive(home / "control.lock"):
        if lease := _leases.pop(home, None):
            lease.close()
        if locks.is_free(home / "users.lock"):
            postmaster.stop(Cluster.at(home))


def _join(cluster: Cluster) -> None:
    with locks.exclusive(cluster.home / "control.lock"):
        if _exiting.is_set():
            raise EmbeddedDatabaseError("The embedded database is closed because this process is exiting.")
        if cluster.home not in _leases:
            _leases[cluster.home] = locks.shared(cluster.home / "users.lock")
        postmaster.start(cluster)


@atexit.register
def _release_all() -> None:
    _exiting.set()
    for home in list(_leases):
        release(home)
