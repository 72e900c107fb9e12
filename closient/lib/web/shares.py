"""Shares a few places among callers, who take turns. Waiting for a place holds no thread."""

import asyncio
from collections import Counter, deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from closient.lib.web.errors import Unavailable


class Place:
    """One request's claim. It waits until `granted` is done."""

    def __init__(self, shares: "Shares", caller: str) -> None:
        self.shares, self.caller = shares, caller
        self.granted: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.is_left = False

    def leave(self) -> None:
        """Give up the place, or the wait for it. It may be called again."""
        if not self.is_left:
            self.is_left = True
            self.shares.release(self)


class Shares:
    def __init__(self, places: int, most_each: int, wait_seconds: float) -> None:
        self.places, self.most_each, self.wait_seconds = places, most_each, wait_seconds
        self.held = Counter[str]()
        # The caller whose turn is next comes first.
        self.waiting: dict[str, deque[Place]] = {}

    @asynccontextmanager
    async def place_for(self, caller: str) -> AsyncIterator[Place]:
        place = Place(self, caller)
        self.waiting.setdefault(caller, deque()).append(place)
        try:
            self._hand_out()
            if not place.granted.done():
                await asyncio.wait([place.granted], timeout=self.wait_seconds)
            if not place.granted.done():
                raise Unavailable("The service is too busy. Nothing was done; try again.")
            yield place
        finally:
            place.leave()

    def release(self, place: Place) -> None:
        queue = self.waiting.pop(place.caller, deque())
        if place.granted.done():
            self.held -= Counter([place.caller])
        else:
            queue.remove(place)
        if queue:
            # The caller has had a turn, so it goes to the back.
            self.waiting[place.caller] = queue
        self._hand_out()

    def _hand_out(self) -> None:
        while self.held.total() < self.places:
            caller = next((one for one in self.waiting if self.held[one] < self.most_each), None)
            if caller is None:
                return
            queue = self.waiting.pop(caller)
            self.held[caller] += 1
            queue.popleft().granted.set_result(None)
            if queue:
                self.waiting[caller] = queue
