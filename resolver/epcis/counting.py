"""Adds what each event did to its document's report."""

import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from closient.lib.chunks import chunks
from closient.lib.db import sql
from resolver.decisions.chain import facts
from resolver.decisions.chain.facts import Fact
from resolver.decisions.chain.tracing import trace
from resolver.decisions.keys import UnitKey, gtin_of, shown
from resolver.decisions.reasons import SELL
from resolver.decisions.sightings import RECEIVING, SALE, Sighting
from resolver.epcis import effects
from resolver.epcis.reading.spool import Spool
from resolver.epcis.reports import MOST_LISTED, Report
from resolver.epcis.senders import NO_SERIALS, Sender
from resolver.epcis.tasks import AWAITING, KEYS_AT_ONCE, NO_EFFECT, Task
from resolver.epcis.vocabulary import BLOCK, LIFT, REGISTER, SCANS
from resolver.goods.chain import store
from resolver.models import ChainFact, EpcisEvent
from resolver.scans import reconciling, recording, tracing

NO_KNOWN_UNITS = "no_known_units"

_OWN_SCANS = (
    "FROM resolver_scan WHERE retailer_id = %(sender)s AND event_id = ANY(%(ids)s) AND NOT event_id = ''"
)
_COUNTS = f"SELECT event_id, kind, count(*) {_OWN_SCANS} GROUP BY event_id, kind"
_DECIDED = f"""
    SELECT unit_id, container, date_part('epoch', scanned_at), kind, gln, lat, lon, event_id,
        lot, expiry, dates
    {_OWN_SCANS} AND kind IN ('{SALE}', '{RECEIVING}') ORDER BY scanned_at, unit_id
"""


def must_wait(task: Task) -> bool:
    """Whether only the reconciler can tell how many units it comes to."""
    return not (
        task.skipped or task.event.is_declaration or task.due.keys().isdisjoint((*SCANS, BLOCK, LIFT))
    )


def add_unreconciled(report: Report, tasks: Sequence[Task], spool: Spool) -> None:
    for task in tasks:
        report.add_skipped_gtins(task.refused_gtins)
        if task.skipped:
            report.skipped[task.skipped] += 1
        elif not task.event.is_declaration:
            _add(report, task, spool, _named(task, (LIFT,)), NO_EFFECT)
        elif undone := task.undoes or int(spool.holds_event_of(task.event)):
            report.events_applied += 1
            report.applied["undone"] += undone
        else:
            report.skipped[AWAITING] += 1


def add_reconciled(report: Report, tasks: Sequence[Task], spool: Spool, sender: Sender) -> None:
    by_id = {EpcisEvent.scan_event_id(task.id): task for task in tasks}
    counts = {task.id: Counter(_named(task, (*SCANS, BLOCK, LIFT))) for task in tasks}
    for event_id, kind, count in sql.rows(_COUNTS, sender=sender.organization.id, ids=sql.array(by_id)):
        counts[by_id[event_id].id][kind] = count
    for event, effect in (*_blocked(tasks, spool, sender), *_lifted(tasks, spool, sender)):
        counts[event][effect] += 1
    for task in tasks:
        report.add_skipped_gtins(task.refused_gtins)
        why_idle = "" if +counts[task.id] else _why_idle(task, spool, sender)
        _add(report, task, spool, counts[task.id], why_idle)
    _add_flagged(report, by_id, sender)


def _named(task: Task, apart_from: Sequence[str]) -> dict[str, int]:
    return {effect: sum(gtins.values()) for effect, gtins in task.due.items() if effect not in apart_from}


def _add(report: Report, task: Task, spool: Spool, counts: dict[str, int], why_idle: str) -> None:
    if why_idle and not any(counts.values()):
        report.skipped[why_idle] += 1
        return
    report.events_applied += 1
    for effect, count in counts.items():
        report.applied[effect] += count
    if task.refused or task.event.other_epcs:
        report.skipped_epcs.update(task.refused)
        report.skipped_epcs[NO_SERIALS] += task.event.other_epcs
    for key, own in () if task.event.printed.lot else task.keys(spool, REGISTER, task.due):
        if not effects.printed_on(task.event, own).lot:
            report.without_lot += 1
            if len(report.without_lot_examples) < MOST_LISTED:
                report.without_lot_examples.append(shown(key))


def _why_idle(task: Task, spool: Spool, sender: Sender) -> str:
    """Why no unit has got anything from it."""
    names_units = any(sender.may_name(effect, gtin) for effect, gtins in task.due.items() for gtin in gtins)
    if names_units or task.due.keys() == {LIFT}:
        return NO_EFFECT
    keys = [key for effect in task.due for key, _ in task.keys(spool, effect, task.due)]
    is_a_repeat = effects.is_loose(task.event) and store.count_held(keys, task.event.at)
    return NO_EFFECT if is_a_repeat else NO_KNOWN_UNITS


def _all_named(tasks: Sequence[Task], spool: Spool, effect: str) -> Iterator[list[tuple[Task, str]]]:
    return chunks(
        ((task, key) for task in tasks for key, _ in task.keys(spool, effect, task.due)), KEYS_AT_ONCE
    )


def _blocked(tasks: Sequence[Task], spool: Spool, sender: Sender) -> Iterator[tuple[int, str]]:
    """An event's id, for each unit or lot that it blocks."""
    for named in _all_named(tasks, spool, BLOCK):
        yield from ((task.id, BLOCK) for task, key in named if sender.may_name(BLOCK, gtin_of(key)))
        events = {task.id for task, _ in named}
        inside = store.concerned({key for _, key in named}, min(task.event.at for task, _ in named))
        for keys in chunks(set(inside), reconciling.UNITS_AT_ONCE):
            for alike, found in tracing.Reading(keys).each(trace):
                reaching = {block.fact.event for block in found.blocks if block.via} & events
                yield from ((event, BLOCK) for event in reaching for _ in alike)


def _lifted(tasks: Sequence[Task], spool: Spool, sender: Sender) -> Iterator[tuple[int, str]]:
    """An event's id, for each key in it whose earlier block it lifts."""
    for named in _all_named(tasks, spool, LIFT):
        own = ChainFact.objects.filter(kind=facts.BLOCK, organization=sender.organization)
        blocks = defaultdict(list)
        for row in own.filter(key__in={key for _, key in named}):
            blocks[row.key].append(
                Fact(
                    row.at.timestamp(),
                    facts.BLOCK,
                    sender.hex,
                    detail=row.detail,
                    is_persistent=row.is_persistent,
                )
            )
        for task, key in named:
            said = effects.meaning_of(task.event).lifts
            lifts = (Fact(task.event.at, facts.LIFT, sender.hex, detail=one) for one in said)
            if any(lift.lifts(block) for lift in lifts for block in blocks.get(key, ())):
                yield task.id, LIFT


def _add_flagged(report: Report, tasks: dict[str, Task], sender: Sender) -> None:
    """The sales and receivings that a till would not have been told to go on with."""
    rows = sql.rows(_DECIDED, sender=sender.organization.id, ids=sql.array(tasks))
    for some in chunks(rows, reconciling.UNITS_AT_ONCE):
        scans: list[Sighting] = []
        for key, container, at, kind, gln, lat, lon, event_id, lot, expiry, dates in some:
            printed = {"lot": lot, "dates": store.dates_of(expiry, dates), "event_id": event_id}
            fact = Fact(at, kind, sender.hex, gln=gln, lat=lat, lon=lon, **printed)
            scans.append(tracing.scan_of(UnitKey(key), fact, container))
        now = time.time()
        verdicts = zip(scans, recording.standing(scans, now), strict=True)
        doubtful = [scan for scan, verdict in verdicts if verdict.decision != SELL]
        # Of a unit's two sales, only the second was a duplicate.
        for scan, verdict in zip(
            doubtful, recording.before(doubtful, tasks, now) if doubtful else (), strict=True
        ):
            if verdict.decision != SELL:
                report.add_flagged(tasks[scan.event_id].event.number, scan, verdict)
