"""Adds what each event did to its document's report."""

from collections.abc import Sequence

from django.db.models import Count

from resolver.epcis import effects
from resolver.epcis.effects import REGISTER, SCANS
from resolver.epcis.reading.spool import Spool
from resolver.epcis.reports import MOST_LISTED, Report
from resolver.epcis.senders import NO_SERIALS, Sender
from resolver.epcis.tasks import AWAITING, Task
from resolver.goods.containers.keys import shown
from resolver.models import EpcisEvent, Scan

NO_KNOWN_UNITS = "no_known_units"


def find_what_was_reached(tasks: Sequence[Task], sender: Sender) -> None:
    """From the stored scans, so that a batch which was interrupted counts the same."""
    scanning = {}
    for task in tasks:
        for kind in task.due.keys() & SCANS:
            task.reached[kind] = 0
            scanning[EpcisEvent.scan_event_id(task.id)] = task
    scans = Scan.objects.filter(retailer=sender.organization, event_id__in=scanning).exclude(event_id="")
    for event_id, kind, count in scans.values_list("event_id", "kind").annotate(Count("kind")):
        scanning[event_id].reached[kind] = count


def add(report: Report, tasks: Sequence[Task], spool: Spool) -> None:
    for task in tasks:
        counts = _counts(task, spool)
        if task.skipped or not any(counts.values()):
            report.skipped[task.skipped or (AWAITING if task.event.is_declaration else NO_KNOWN_UNITS)] += 1
            continue
        report.events_applied += 1
        report.applied.update(counts)
        if not task.event.is_declaration:
            report.skipped_epcs.update(task.refused)
            report.skipped_epcs[NO_SERIALS] += task.event.other_epcs
            _add_serials_without_lot(report, task, spool)


def _counts(task: Task, spool: Spool) -> dict[str, int]:
    if task.event.is_declaration:
        return {"undone": len(task.targets) or int(spool.holds_event_of(task.event))}
    return {effect: sum(gtins.values()) for effect, gtins in task.due.items()} | task.reached


def _add_serials_without_lot(report: Report, task: Task, spool: Spool) -> None:
    for key, own in () if task.event.printed.lot else task.keys(spool, REGISTER):
        if not effects.printed_on(task.event, own).lot:
            report.without_lot += 1
            if len(report.without_lot_examples) < MOST_LISTED:
                report.without_lot_examples.append(shown(key))
