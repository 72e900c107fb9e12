"""Lets simultaneous requests share one call on one thread, and so its round trips and its commit."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Generic, TypeVar

from django.db import close_old_connections

from closient.lib.db import citus, sql, timeouts
from closient.lib.db.outages import Pulse, is_outage

Item = TypeVar("Item")

MOST_IN_A_TURN = 250
GATHER_SECONDS = 0.002
SPARE_THREADS = 2
RETRY_SECONDS = 0.2
# Skip the health check of a connection that worked this recently.
TRUSTED_SECONDS = 0.1


class Turns(Generic[Item]):
    """Requests that arrive during a turn form the next turn.

    A turn waits for no lock. If it fails, each item is tried alone, so that only the one at fault fails.
    `work` must therefore skip what it has already done to an item.
    """

    def __init__(self, work: Callable[[list[Item]], None], pulse: Pulse) -> None:
        self.work, self.pulse = work, pulse
        self.thread = ThreadPoolExecutor(1, "turns")
        self.spare_threads = ThreadPoolExecutor(SPARE_THREADS, "alone")
        self.waiting: list[tuple[Item, asyncio.Future[Exception | None]]] = []
        self.server: asyncio.Task[None] | None = None
        self.worked_at = 0.0
        self.expected, self.all_here = 0, asyncio.Event()

    async def take(self, item: Item) -> None:
        turn: asyncio.Future[Exception | None] = asyncio.get_running_loop().create_future()
        self.waiting.append((item, turn))
        if len(self.waiting) >= self.expected:
            self.all_here.set()
        if self.server is None or self.server.done():
            self.server = asyncio.create_task(self._serve())
        failure = await turn
        if failure is None:
            return
        # A commit may have gone through just before an outage, so that is not tried again.
        if is_database_outage(failure):
            raise failure
        await self.alone(item)

    async def _serve(self) -> None:
        while self.waiting:
            taken, self.waiting = self.waiting[:MOST_IN_A_TURN], self.waiting[MOST_IN_A_TURN:]
            is_trusted = time.monotonic() - self.worked_at < TRUSTED_SECONDS
            try:
                await self._run(self.thread, [item for item, _ in taken], is_trusted=is_trusted)
                self.worked_at, failure = time.monotonic(), None
            except Exception as error:
                self.worked_at, failure = 0, error
                if is_database_outage(error):
                    taken, self.waiting = taken + self.waiting, []
            for _, turn in taken:
                if not turn.cancelled():
                    turn.set_result(failure)
            await self._gather(len(taken) + len(self.waiting))

    async def _gather(self, expected: int) -> None:
        """Under load, wait a moment for more requests, because fuller turns are quicker for all."""
        if expected > 2:
            self.expected = expected
            self.all_here.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(GATHER_SECONDS):
                    await self.all_here.wait()

    async def alone(self, item: Item) -> None:
        """Run one item by itself. If it meets a lock, wait on the event loop and try again."""
        give_up_at = time.monotonic() + timeouts.LOOKING.row / 1000
        while True:
            try:
                return await self._run(self.spare_threads, [item], is_trusted=False)
            except Exception as error:
                if not timeouts.met_a_lock(error) or time.monotonic() > give_up_at:
                    raise
            await asyncio.sleep(RETRY_SECONDS)

    async def _run(self, threads: ThreadPoolExecutor, items: list[Item], *, is_trusted: bool) -> None:
        def work() -> None:
            if not is_trusted:
                close_old_connections()
            with timeouts.waiting(timeouts.GLANCING):
                sql.prepare_from_now_on(timeouts.GLANCING)
                self.work(items)

        running = asyncio.get_running_loop().run_in_executor(threads, work)
        try:
            await self.pulse.wait_for(running)
            await running
        finally:
            running.cancel()


def is_database_outage(error: Exception) -> bool:
    """Whether every request would fail alike. A locked row or a lost Citus worker affects only some."""
    return is_outage(error) and not (timeouts.met_a_lock(error) or citus.lost_a_worker(error))
