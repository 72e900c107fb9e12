"""Tells which events are new, which were sent before, and which a declaration takes back.

An event is known by what it says and by its `eventID` together: most have no id, and ids are reused.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from closient.lib.db import sql
from orgs.models import Organization
from resolver.epcis.reading.events import Event, hashed
from resolver.goods.containers.store import moment
from resolver.models import EpcisEvent

# By hand, because some packing lines send an event for each serial. The update makes it return every id.
_ENTER = """
    INSERT INTO resolver_epcisevent (
        organization_id, digest, name, is_declaration, corrections, at, is_applied, is_undone, withheld)
    SELECT %(sender)s, digest, name, is_declaration, corrections, to_timestamp(at), false, false, '{}'
    FROM json_to_recordset(%(events)s) AS new (
        digest text, name text, is_declaration boolean, corrections text[], at float8)
    ON CONFLICT (organization_id, digest, name, is_declaration) DO UPDATE SET at = excluded.at
    RETURNING id, digest, name, is_declaration
"""


class Ledger:
    """One sender's, for one pass over a document. Only `enter` writes."""

    def __init__(self, organization: Organization) -> None:
        self.organization = organization
        self.stored: dict[str, list[EpcisEvent]] = {}
        # This document's declarations by digest, and the ids of the stored events that they undo.
        self.declared: dict[str, list[EpcisEvent]] = defaultdict(list)
        self.undone: set[int] = set()

    def load(self, events: Iterable[Event]) -> None:
        """Before asking about these events."""
        self.stored = defaultdict(list)
        for row in EpcisEvent.objects.filter(
            organization=self.organization, digest__in={e.digest for e in events}
        ):
            self.stored[row.digest].append(row)

    def may_know(self, event: Event) -> bool:
        """False for nearly every new event, and quicker than asking for its row."""
        return bool(event.is_declaration or event.digest in self.stored or event.digest in self.declared)

    def row_of(self, event: Event) -> EpcisEvent:
        """As stored, or else a new one."""
        name = _name(event.event_id)
        for row in self.stored[event.digest]:
            if (row.name, row.is_declaration) == (name, event.is_declaration):
                return row
        return EpcisEvent(
            organization_id=self.organization.id,
            digest=event.digest,
            name=name,
            is_declaration=event.is_declaration,
            corrections=[_name(event_id) for event_id in event.corrections],
            at=moment(event.at),
        )

    def is_declared_wrong(self, row: EpcisEvent) -> bool:
        others = [*self.stored[row.digest], *self.declared.get(row.digest, ())]
        is_repeated = any(other.is_declaration and _repeats(other, row) for other in others)
        return row.is_undone or row.id in self.undone or is_repeated

    def declare(self, declaration: EpcisEvent) -> list[EpcisEvent]:
        """The stored events that it undoes. One that repeats its event loosely needs that event's id."""
        self.declared[declaration.digest].append(declaration)
        found = [
            row
            for row in self.stored[declaration.digest]
            if not row.is_declaration and _repeats(declaration, row)
        ]
        if not found and declaration.name:
            named = EpcisEvent.objects.filter(
                organization=self.organization, name=declaration.name, at=declaration.at
            )
            found = list(named.filter(is_declaration=False).exclude(name="")[:2])
            found = found if len(found) == 1 else []
        self.undone.update(row.id for row in found)
        return found

    def enter(self, events: Sequence[Event]) -> list[int]:
        """Store them as not yet applied, so that their effects can name them. Returns their ids."""
        new = [
            {
                "digest": event.digest,
                "name": _name(event.event_id),
                "is_declaration": event.is_declaration,
                "corrections": list(map(_name, event.corrections)),
                "at": event.at,
            }
            for event in events
        ]
        rows = sql.rows(_ENTER, sender=self.organization.id, events=sql.json(new))
        ids = {(digest, name, is_declaration): id for id, digest, name, is_declaration in rows}
        return [ids[row["digest"], row["name"], row["is_declaration"]] for row in new]


def _name(event_id: str) -> str:
    return event_id and hashed(event_id)


def _repeats(declaration: EpcisEvent, event: EpcisEvent) -> bool:
    """For two with one digest. A correction may differ from the wrong event only by its id."""
    if declaration.name and event.name:
        return declaration.name == event.name
    return event.name not in declaration.corrections
