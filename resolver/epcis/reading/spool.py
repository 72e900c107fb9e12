"""A document's events, each once. They wait in a temporary SQLite file, so memory stays flat."""

import pickle
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import fields
from itertools import starmap
from operator import attrgetter
from typing import IO, Any

from resolver.decisions.keys import gtin_of
from resolver.epcis.reading import documents
from resolver.epcis.reading.events import Event, Piece, events_of
from resolver.epcis.reading.parts import Part

# Events are pickled together and as tuples, which takes far less time.
_fields_of = attrgetter(*(field.name for field in fields(Event)))
_EVENTS_IN_A_ROW, _KEYS_IN_A_ROW = 500, 10_000
_TABLES = """
    PRAGMA journal_mode = OFF;
    CREATE TABLE seen (identity PRIMARY KEY) WITHOUT ROWID;
    CREATE TABLE shelf (id INTEGER PRIMARY KEY, label, pickled);
    CREATE INDEX by_label ON shelf (label);
"""
_DECLARATIONS, _EVENTS, _PIECE, _LATER = "declarations", "events", "piece", "later"


class Spool:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database
        self.total = self.keys_waiting = 0
        self.waiting: list[tuple[Any, ...]] = []
        database.executescript(_TABLES)

    def read(self, file: IO[bytes], tick: Callable[[], None]) -> Iterator[Event]:
        """The caller adds those that it wants. Calls `tick` often, and raises Unreadable."""

        def parts() -> Iterator[Part]:
            for part in documents.parts_of(file):
                tick()
                yield part

        for event in events_of(parts(), lambda piece: self._shelve(_PIECE, piece)):
            self.total += 1
            if event.inputs:
                event.input_gtins = Counter(gtin_of(key) for piece in self.used_up(event) for key in piece)
            yield event
        self._shelve(_EVENTS, self.waiting)

    def add(self, event: Event) -> bool:
        """False if an equal event came before it."""
        identity = f"{event.digest} {event.is_declaration:d} {event.name}"
        is_new = self.database.execute("INSERT OR IGNORE INTO seen VALUES (?)", [identity]).rowcount
        if not (is_new or event.epc_fault or event.time_fault or event.ilmd_fault):
            return False
        if event.is_declaration:
            self._shelve(_DECLARATIONS, [_fields_of(event)])
            return True
        self.waiting.append(_fields_of(event))
        self.keys_waiting += len(event.keys)
        if len(self.waiting) == _EVENTS_IN_A_ROW or self.keys_waiting >= _KEYS_IN_A_ROW:
            self._shelve(_EVENTS, self.waiting)
            self.waiting, self.keys_waiting = [], 0
        return True

    def events(self) -> Iterator[Event]:
        """Declarations come first, so that an event which this document takes back never has an effect."""
        for label in (_DECLARATIONS, _EVENTS):
            for events in self._shelved(label):
                yield from starmap(Event, events)

    def pieces(self, event: Event) -> Iterator[Piece]:
        yield from map(self._piece, event.pieces)
        yield event.keys

    def used_up(self, event: Event) -> Iterator[Piece]:
        """A transformation's inputs that are not its outputs too."""
        for number in event.inputs:
            inputs = self._piece(number)
            for outputs in self.pieces(event):
                inputs = {key: None for key in inputs if key not in outputs}
            yield inputs

    def holds_event_of(self, declaration: Event) -> bool:
        bounds = [f"{declaration.digest} 0", f"{declaration.digest} 1"]
        return bool(
            self.database.execute("SELECT 1 FROM seen WHERE identity BETWEEN ? AND ?", bounds).fetchone()
        )

    def keep_for_later(self, things: list[Any]) -> None:
        if things:
            self._shelve(_LATER, things)

    def kept_for_later(self) -> Iterator[list[Any]]:
        return self._shelved(_LATER)

    def _shelve(self, label: str, thing: object) -> int:
        row = label, pickle.dumps(thing)
        return self.database.execute("INSERT INTO shelf (label, pickled) VALUES (?, ?)", row).lastrowid or 0

    def _shelved(self, label: str) -> Iterator[Any]:
        rows = self.database.execute("SELECT pickled FROM shelf WHERE label = ? ORDER BY id", [label])
        return (pickle.loads(pickled) for (pickled,) in rows)

    def _piece(self, number: int) -> Piece:
        [(pickled,)] = self.database.execute("SELECT pickled FROM shelf WHERE id = ?", [number])
        return dict(pickle.loads(pickled))


@contextmanager
def opened() -> Iterator[Spool]:
    # With no name, SQLite makes a private file that goes with the process.
    with closing(sqlite3.connect("")) as database:
        yield Spool(database)
