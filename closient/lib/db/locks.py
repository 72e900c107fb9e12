"""File locks. Each call opens the file anew, so they exclude threads as well as processes."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def _open(path: Path) -> BinaryIO:
    # Private, because whoever can read a file can lock it.
    return os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT, 0o600), "wb")


def shared(path: Path) -> BinaryIO:
    """A shared lock that lasts until every copy of the returned file, inherited ones too, is closed."""
    file = _open(path)
    fcntl.flock(file, fcntl.LOCK_SH)
    return file


@contextmanager
def exclusive(path: Path) -> Iterator[None]:
    with _open(path) as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        try:
            yield
        finally:
            # Closing is not enough if another thread has forked meanwhile.
            fcntl.flock(file, fcntl.LOCK_UN)


def is_free(path: Path) -> bool:
    with _open(path) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        fcntl.flock(file, fcntl.LOCK_UN)
        return True
