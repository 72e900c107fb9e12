"""Tells which events are new, which were sent before, and which a declaration takes back.

An event is known by what it says and by its `eventID` together: most have no id, and ids are reused.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime

from django.db.models import Q

from closient.lib.db import sql
from resolver.decisions.chain.declarations import Entry, taken_back
from resolver.epcis.senders import Sender
from resolver.epcis.tasks import DECLARED, Task
from resolver.models import EpcisEvent

# By hand, because some packing lines send an event for each serial.
_STORED = """
    SELECT digest, name, is_declaration, id, is_applied, is_undone, withheld, batch_id, number, has_old_digest
    FROM resolver_epcisevent WHERE organization_id = %(sender)s AND digest = ANY(%(digests)s)
"""
_ENTER = """
    INSERT INTO resolver_epcisevent (
        organization_id, digest, name, is_declaration, corrections, at, withheld, number, batch_id,
        is_applied, is_undone, has_old_digest)
    SELECT %(sender)s, digest, name, is_declaration, corrections, to_timestamp(at), withheld, number,
        %(batch)s, true, false, false
    FROM json_to_recordset(%(events)s) AS new (
        digest text, name text, is_declaration boolean, corrections text[], at float8,
        withheld text[], number int)
    ON CONFLICT (organization_id, digest, name, is_declaration) DO UPDATE
    SET is_applied = true, withheld = excluded.withheld, number = excluded.number,
        batch_id = excluded.batch_id
    RETURNING number, id
"""


def outstanding(tasks: Sequence[Task], sender: Sender) -> list[Task]:
    """Those that have something to write. The others are marked as skipped, unless this job wrote them."""
    digests = {digest for task in tasks for digest in (task.event.digest, task.event.old_digest)}
    rows = sql.rows(_STORED, sender=sender.organization.id, digests=sql.array(digests))
    if not rows:
        return list(tasks)
    stored, old = {row[:3]: row[3:-1] for row in rows}, {row[0] for row in rows if row[-1]}
    found = []
    for task in tasks:
        event = task.event
        if event.old_digest in old:
            event.digest = event.old_digest
        if row := stored.get((event.digest, event.name, event.is_declaration)):
            task.id, is_applied, is_undone, withheld, *place = row
            if is_applied and place == [sender.batch_id, event.number]:
                continue
            if is_applied:
                task.skipped = task.skipped or (DECLARED if is_undone else "")
                task.narrow_to(withheld)
        if task.kept:
            found.append(task)
    return found


def enter(tasks: Sequence[Task], sender: Sender) -> None:
    """Gives them their ids."""
    new = [
        {
            "digest": task.event.digest,
            "name": task.event.name,
            "is_declaration": task.event.is_declaration,
            "corrections": task.event.corrections,
            "at": task.event.at,
            "withheld": task.withheld,
            "number": task.event.number,
        }
        for task in tasks
    ]
    # Two events that release 1.1.0 could not tell apart are one.
    first = {(row["digest"], row["name"], row["is_declaration"]): row for row in reversed(new)}
    events = sql.json(list(first.values())[::-1])
    ids = dict(sql.rows(_ENTER, sender=sender.organization.id, batch=sender.batch_id, events=events))
    for task, row in zip(tasks, new, strict=True):
        task.id = ids[first[row["digest"], row["name"], row["is_declaration"]]["number"]]


def judge(tasks: Sequence[Task], sender: Sender) -> set[int]:
    """Weigh the sender's declarations again. Returns the stored events that this undoes or restores."""
    own = EpcisEvent.objects.filter(organization=sender.organization)
    if not (tasks and own.filter(is_declaration=True).exists()):
        return set()
    # A dry run enters no events.
    entries = {t.id or -t.event.number: t for t in tasks}
    asked = [Entry(id, t.event.digest, t.event.name, t.event.at) for id, t in entries.items()]
    rows = _related(asked, sender)
    events = [_entry(row) for row in rows if not row.is_declaration] + [one for one in asked if one.id < 0]
    alike = defaultdict(list)
    for event in events:
        alike[event.digest].append(event)
        alike[event.name and f"{event.name} {event.at}"].append(event)
    undone: set[int] = set()
    for one in (_entry(row) for row in rows if row.is_declaration):
        taken = taken_back(one, [*alike[one.digest], *alike[f"{one.name} {one.at}"]])
        undone |= taken
        if one.id in entries:
            entries[one.id].undoes = len(taken)
    for id in undone & entries.keys():
        entries[id].skipped = DECLARED
    changed = {row.id for row in rows if row.is_undone != (row.id in undone)}
    own.filter(id__in=changed & undone).update(is_undone=True)
    own.filter(id__in=changed - undone).update(is_undone=False)
    return changed


def _related(entries: Sequence[Entry], sender: Sender) -> list[EpcisEvent]:
    """All that share a digest, or an id and a time, with these or with one another."""
    found: dict[int, EpcisEvent] = {}
    while entries:
        named = [entry for entry in entries if entry.name]
        times = {datetime.fromtimestamp(entry.at, UTC) for entry in named}
        by_name = Q(name__in={entry.name for entry in named}, at__in=times) & ~Q(name="")
        rows = EpcisEvent.objects.filter(
            Q(digest__in={entry.digest for entry in entries}) | by_name, organization=sender.organization
        )
        new = {row.id: row for row in rows if row.id not in found}
        found |= new
        entries = list(map(_entry, new.values()))
    return list(found.values())


def _entry(row: EpcisEvent) -> Entry:
    return Entry(row.id, row.digest, row.name, row.at.timestamp(), row.corrections)
