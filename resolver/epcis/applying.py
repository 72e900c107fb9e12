"""Applies a document: read all of it, find its errors, and only then write, a batch at a time.

No transaction is long, so tills never wait for a document. Every write may be repeated, and a batch counts
as done only once its events are marked, so an interrupted document is finished by applying it again.
"""

from collections.abc import Collection, Sequence
from itertools import islice
from typing import IO

from django.db import transaction

from resolver.epcis import checking, counting, packing, tasks
from resolver.epcis.blocking import Blocking
from resolver.epcis.commissioning import Commissioning
from resolver.epcis.ledger import Ledger
from resolver.epcis.movements import Movements
from resolver.epcis.reading.spool import Spool, spooled
from resolver.epcis.reports import Report
from resolver.epcis.senders import Sender
from resolver.epcis.tasks import Task
from resolver.models import EpcisEvent
from resolver.scans.following import Follower


class Watcher:
    """Follows the work, and may stop it by raising."""

    def tick(self) -> None:
        """Called often, for showing progress."""

    def save(self, report: Report) -> None:
        """Called in the transaction that marks a batch as done."""


def preview(file: IO[bytes], sender: Sender) -> Report:
    """What `apply` would do with `proceed`, without writing. A container counts as one.

    Raises Unreadable.
    """
    report, ledger = Report(), Ledger(sender.organization)
    with spooled(file, Watcher().tick) as spool:
        checking.check(spool, sender, Watcher().tick)
        _begin(report, spool)
        for events in tasks.batches(spool.without_failed(spool.events())):
            counting.add(report, tasks.outstanding(events, sender, ledger), spool)
    return report


def apply(file: IO[bytes], sender: Sender, report: Report, watcher: Watcher, *, proceed: bool) -> None:
    """Fills in the report, or goes on from one that was saved. Raises Unreadable, before any write."""
    with spooled(file, watcher.tick) as spool:
        checking.check(spool, sender, watcher.tick)
        if not report.total:
            _begin(report, spool)
            if report.error_count and not proceed:
                report.skipped.clear()
                return
            watcher.save(report)
        else:
            _add_new_errors(report, spool)
        ledger = Ledger(sender.organization)
        for events in tasks.batches(islice(spool.events(), report.position, None)):
            watcher.tick()
            batch = tasks.outstanding(list(spool.without_failed(events)), sender, ledger)
            due = [task for task in batch if not task.skipped]
            for task, id in zip(due, ledger.enter([task.event for task in due]), strict=True):
                task.id = id
            _write(due, spool, sender, watcher)
            counting.add(report, batch, spool)
            report.position += len(events)
            with transaction.atomic():
                _mark(due)
                watcher.save(report)


def _begin(report: Report, spool: Spool) -> None:
    report.total = spool.total
    report.skipped[tasks.DUPLICATE] = spool.repeats
    for number, message in spool.faults():
        report.add_error(message, number)


def _add_new_errors(report: Report, spool: Spool) -> None:
    """A policy may have changed during the interruption. It is too late to roll back, but not to tell."""
    if len(faults := list(spool.faults())) > report.error_count:
        report.error_count, report.errors = 0, []
        for number, message in faults:
            report.add_error(message, number)


def _write(due: Sequence[Task], spool: Spool, sender: Sender, watcher: Watcher) -> None:
    follower, blocking = Follower(watcher.tick), Blocking(spool, sender, watcher.tick)
    commissioning, movements = Commissioning(spool, sender, watcher.tick), Movements(spool, sender, follower)

    def revise(containers: Collection[str], since: float) -> None:
        follower.revise(containers, since)
        blocking.revise(containers, since)

    for declaration in due:
        for event in declaration.targets:
            movements.undo(event)
            blocking.undo(event)
            packing.undo(event, revise)
            commissioning.undo(event, declaration)
    events = [task for task in due if not task.event.is_declaration]
    commissioning.apply(events)
    packing.apply(events, spool, sender, revise)
    movements.apply(events)
    blocking.apply(events)
    counting.find_what_was_reached(events, sender)


def _mark(due: Sequence[Task]) -> None:
    EpcisEvent.objects.filter(id__in=[event.id for task in due for event in task.targets]).update(
        is_undone=True
    )
    by_withheld: dict[tuple[str, ...], list[int]] = {}
    for task in due:
        by_withheld.setdefault(tuple(task.withheld), []).append(task.id)
    for withheld, ids in by_withheld.items():
        EpcisEvent.objects.filter(id__in=ids).update(is_applied=True, withheld=list(withheld))
