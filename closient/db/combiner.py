"""Lets simultaneous requests share a statement, and so one round trip and one commit."""

import threading
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from closient.db.statement import database

Item = TypeVar("Item")
Result = TypeVar("Result")

# A caller whose turn has not come by then goes alone, so that one locked row holds up few others.
TURN_SECONDS = 0.25


class Ticket(Generic[Item, Result]):
    __slots__ = ("done", "error", "item", "result")
    result: Result

    def __init__(self, item: Item) -> None:
        self.item, self.done = item, threading.Lock()
        self.error: Exception | None = None
        self.done.acquire()


class Combiner(Generic[Item, Result]):
    """Calls `run` for one item at once if it is free. Items that come meanwhile go together, next.

    Nobody waits for company, and nobody is answered before the shared call has returned.
    """

    def __init__(self, run: Callable[[list[Item]], Sequence[Result]]) -> None:
        self.run = run
        self.changing, self.has_work = threading.Lock(), threading.Semaphore(0)
        self.waiting: list[Ticket[Item, Result]] = []
        self.is_busy = self.has_thread = False

    def __call__(self, item: Item) -> Result:
        if database().in_atomic_block:
            return self.run([item])[0]
        with self.changing:
            ticket: Ticket[Item, Result] | None = Ticket(item) if self.is_busy else None
            self.is_busy = True
            if ticket:
                self.waiting.append(ticket)
        if ticket:
            return self._await(ticket)
        try:
            return self.run([item])[0]
        finally:
            self._pass_on()

    def _await(self, ticket: Ticket[Item, Result]) -> Result:
        if not ticket.done.acquire(timeout=TURN_SECONDS):
            with self.changing:
                if is_unserved := ticket in self.waiting:
                    self.waiting.remove(ticket)
            if is_unserved:
                return self.run([ticket.item])[0]
            ticket.done.acquire()
        if ticket.error:
            raise ticket.error
        return ticket.result

    def _pass_on(self) -> None:
        with self.changing:
            self.is_busy = bool(self.waiting)
            if self.is_busy:
                if not self.has_thread:
                    self.has_thread = True
                    threading.Thread(target=self._serve, name="combiner", daemon=True).start()
                self.has_work.release()

    def _serve(self) -> None:
        while self.has_work.acquire():
            while tickets := self._take():
                try:
                    database().drop_if_dead()
                    for ticket, result in zip(tickets, self.run([t.item for t in tickets]), strict=True):
                        ticket.result = result
                except Exception as error:
                    for ticket in tickets:
                        ticket.error = error
                for ticket in tickets:
                    ticket.done.release()

    def _take(self) -> list[Ticket[Item, Result]]:
        with self.changing:
            tickets, self.waiting = self.waiting, []
            self.is_busy = bool(tickets)
        return tickets
