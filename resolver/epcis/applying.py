"""Applies a document: read all of it and find its errors, store its facts, then reconcile what they touch.

Each batch of events is one short transaction, so an interrupted document is finished by applying it again.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import IO

from django.db import transaction

from closient.lib.db import timeouts
from closient.lib.db.advisory import transaction_lock
from resolver.decisions.keys import gtin_of
from resolver.epcis import checking, counting, filing, ledger, tasks
from resolver.epcis.commissioning import Commissioning
from resolver.epcis.reading import spool as spooling
from resolver.epcis.reading.events import Event
from resolver.epcis.reading.spool import Spool
from resolver.epcis.reports import Report
from resolver.epcis.senders import Sender
from resolver.epcis.tasks import Task
from resolver.epcis.vocabulary import REGISTER
from resolver.goods.chain.touching import Backlog
from resolver.scans import reconciling


class Watcher:
    """Follows the work, and may stop it by raising."""

    def tick(self) -> None:
        """Called often, for showing progress."""

    def save(self, report: Report) -> None:
        """Called after each step of progress."""


def preview(file: IO[bytes], sender: Sender) -> Report:
    """What `apply` would do with `proceed`, without writing. A container counts as one.

    Raises Unreadable.
    """
    report = Report()
    with _checked(file, sender, report, Watcher().tick) as spool, transaction.atomic():
        for events in tasks.batches(spool.events()):
            batch = _tasks(events, sender)
            new = ledger.outstanding([task for task in batch if task.kept], sender)
            ledger.enter([task for task in new if task.event.is_declaration], sender)
            ledger.judge(new, sender)
            commissioning = Commissioning(spool, sender, Backlog("epcis", sender.hex))
            commissioning.rehearse(
                [t for t in new if not (t.event.is_declaration or t.skipped == tasks.DECLARED)]
            )
            report.add_moves(commissioning.moves)
            counting.add_unreconciled(report, batch, spool)
        transaction.set_rollback(True)
    return report


def apply(file: IO[bytes], sender: Sender, report: Report, watcher: Watcher, *, proceed: bool) -> None:
    """Fills in the report. Raises Unreadable, before any write.

    A report that is not blank is of an interrupted job, which it is too late to roll back.
    """
    reached, proceed = report.position, proceed or bool(report.total)
    backlog = Backlog("epcis", sender.hex)
    report.clear()
    with _checked(file, sender, report, watcher.tick) as spool:
        if report.error_count and not proceed:
            report.skipped.clear()
            return
        if not reached:
            watcher.save(report)
        for events in tasks.batches(spool.events()):
            watcher.tick()
            batch, moves = timeouts.in_tries(
                partial(_write, events, spool, sender, backlog), reconciling.TRYING_SECONDS
            )
            backlog.keep()
            report.add_moves(moves)
            spool.keep_for_later([task for task in batch if counting.must_wait(task)])
            counting.add_unreconciled(report, [task for task in batch if not counting.must_wait(task)], spool)
            report.position += len(events)
            if report.position > reached:
                watcher.save(report)
        reconciling.finish(backlog, watcher.tick)
        for waiting in spool.kept_for_later():
            watcher.tick()
            counting.add_reconciled(report, waiting, spool, sender)


@contextmanager
def _checked(file: IO[bytes], sender: Sender, report: Report, tick: Callable[[], None]) -> Iterator[Spool]:
    """The spool holds only the events that have no error."""
    with spooling.opened() as spool:
        checker = checking.Checker(spool, sender)
        for event in spool.read(file, tick):
            if event.parent:
                sender.case_gtins.add(gtin_of(event.parent))
            if fault := checker.fault_in(event):
                report.add_error(fault, event.number)
            elif not spool.add(event):
                report.skipped[tasks.DUPLICATE] += 1
        report.total = spool.total
        yield spool


def _tasks(events: Sequence[Event], sender: Sender) -> list[Task]:
    batch = [tasks.permitted(event, sender) for event in events]
    for task in batch:
        if task.kept and not checking.is_storable(task.event):
            task.kept, task.skipped = {}, task.skipped or tasks.NO_EFFECT
    return batch


def _write(
    events: Sequence[Event], spool: Spool, sender: Sender, backlog: Backlog
) -> tuple[list[Task], list[str]]:
    """Returns the events' tasks, and the registered lots and dates that they changed."""
    # Or an event and its declaration, sent at one moment, could each miss the other.
    transaction_lock(f"epcis of {sender.hex}")
    batch = _tasks(events, sender)
    kept = [task for task in batch if task.kept]
    new = ledger.outstanding(kept, sender)
    ledger.enter(new, sender)
    changed = ledger.judge([task for task in kept if task.kept], sender)
    commissioning = Commissioning(spool, sender, backlog)
    if changed:
        commissioning.revise(changed, {gtin for task in new for gtin in task.due.get(REGISTER, ())})
        filing.touch_all_of(changed, backlog)
    new = [task for task in new if not task.event.is_declaration]
    commissioning.apply(new)
    filing.file(new, spool, sender, backlog)
    return batch, commissioning.moves
