"""Tells a database that is away from one that is merely slow."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from django.db import DatabaseError, InterfaceError, OperationalError, connection
from psycopg import errors

from closient.lib.db import citus

SUSPECT_SECONDS, SILENT_SECONDS = 0.5, 2
_FULL = ("too many c", "connection slots", "no more connections")


def is_outage(error: BaseException | None) -> bool:
    is_read_only = error is not None and isinstance(error.__cause__, errors.ReadOnlySqlTransaction)
    return (
        is_read_only
        or citus.is_commit_in_doubt(error)
        or isinstance(error, OperationalError | InterfaceError)
    )


class Pulse:
    """A hung server enforces no timeout, so slow work is given up on when a trivial query goes unanswered."""

    def __init__(self) -> None:
        self.thread = ThreadPoolExecutor(1, "pulse")
        self.beat: asyncio.Future[bool] | None = None
        self.asked_at = 0.0

    async def wait_for(self, work: asyncio.Future[Any]) -> None:
        """Return when the work is done, or raise OperationalError and leave it as it is."""
        await asyncio.wait([work], timeout=SUSPECT_SECONDS)
        while not work.done():
            beat = self._latest_beat()
            left = self.asked_at + SILENT_SECONDS - time.monotonic()
            await asyncio.wait([work, beat], timeout=max(left, 0), return_when=asyncio.FIRST_COMPLETED)
            if not (work.done() or (beat.done() and beat.result())):
                raise OperationalError("it stopped answering")
            await asyncio.wait([work], timeout=SUSPECT_SECONDS)

    def _latest_beat(self) -> asyncio.Future[bool]:
        """The latest trivial query. All waiting requests share it."""
        if self.beat is None or (self.beat.done() and time.monotonic() - self.asked_at > SUSPECT_SECONDS):
            self.asked_at = time.monotonic()
            self.beat = asyncio.get_running_loop().run_in_executor(self.thread, _answers)
        return self.beat


def _answers() -> bool:
    try:
        if not connection.is_usable():
            connection.close()
            with connection.cursor() as cursor:
                cursor.execute("SELECT 1")
        citus.wait_while_a_worker_hangs()
    except (DatabaseError, InterfaceError) as error:
        # A server that has no room for one more client is alive.
        return any(words in str(error) for words in _FULL)
    return True
