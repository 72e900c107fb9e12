"""The one reconciler: works out afresh each unit that a write has touched.

Every step may be repeated, and any number of processes may run it. A row of `Touched` is deleted only once
all of its units are done.
"""

import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain

from django.db.models import QuerySet

from closient.lib.chunks import chunks
from closient.lib.db import sql, timeouts
from closient.lib.db.fitness import has_pending_migrations
from resolver.decisions.keys import is_lot, is_unit
from resolver.goods.chain import store, touching
from resolver.goods.chain.touching import Backlog
from resolver.models import Touched
from resolver.scans import differences

# Tills wait for a locked unit, so each transaction is short.
UNITS_AT_ONCE = 1000
ROWS_AT_ONCE = 20
# For the worker, between its looks at what else waits.
ROWS_IN_A_ROUND = 200
TRYING_SECONDS = 60


def finish(backlog: Backlog, tick: Callable[[], None] = lambda: None) -> None:
    """Call it after the commit of the write, and before reporting on it."""

    def keep() -> None:
        backlog.keep()
        tick()

    _reconcile(backlog.rows(), keep)


def finish_overdue() -> bool:
    """For the worker: what a crash has left, and what nobody waited for. Tells whether more waits."""
    return _reconcile(touching.overdue()[:ROWS_IN_A_ROUND], lambda: None) == ROWS_IN_A_ROUND


def finish_upgrade(plan: Sequence[object] = (), **_: object) -> None:
    """After `migrate`: what the migrations have touched, so that the first scan is answered rightly."""
    if plan and not has_pending_migrations():
        finish(Backlog("upgrade"))


def _reconcile(rows: QuerySet[Touched], tick: Callable[[], None]) -> int:
    ids = sorted(rows.values_list("id", flat=True))
    # These rows' facts were all committed before now, so a unit that several of them touch is done once.
    with closing(_Seen()) as seen:
        for some in chunks(ids, ROWS_AT_ONCE):
            taken = Touched.objects.filter(id__in=some).order_by("id")
            keys = chain.from_iterable(map(_keys_of, taken.values_list("keys", "since")))
            for part in chunks(seen.new_among(keys), UNITS_AT_ONCE):
                tick()
                _settle(part)
            taken.delete()
    return len(ids)


def _keys_of(row: tuple[list[str], float | None]) -> Iterator[str]:
    keys, since = row
    yield from (key for key in keys if is_unit(key) or is_lot(key))
    if since is not None:
        yield from store.concerned(keys, since)


def _settle(keys: Sequence[str]) -> None:
    """Until its new stays are committed, a fact about a container cannot find the unit. So look again."""
    while True:
        relied_on = timeouts.in_tries(lambda: differences.write(keys), TRYING_SECONDS)
        if not relied_on or differences.still_hold(relied_on):
            return


class _Seen:
    """A set of keys that spills to a temporary file, so that memory stays flat."""

    def __init__(self) -> None:
        self.database = sqlite3.connect("")
        self.database.executescript(
            "PRAGMA journal_mode = OFF; CREATE TABLE seen (key PRIMARY KEY) WITHOUT ROWID"
        )

    def new_among(self, keys: Iterable[str]) -> Iterator[str]:
        for some in chunks(keys, UNITS_AT_ONCE):
            listed = [sql.json(list(dict.fromkeys(some)))]
            new = self.database.execute(
                "SELECT value FROM json_each(?) WHERE value NOT IN seen", listed
            ).fetchall()
            self.database.execute("INSERT OR IGNORE INTO seen SELECT value FROM json_each(?)", listed)
            yield from (key for (key,) in new)

    def close(self) -> None:
        self.database.close()
