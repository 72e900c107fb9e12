"""The `case.updated` webhook: a retailer has scanned a flagged unit at a place that is new for it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple
from uuid import UUID

from django.utils import timezone

from orgs.models import Organization
from resolver.cases import ledger
from resolver.cases.webhooks import outbox
from resolver.decisions.marks import CONFIRMED, OPEN
from resolver.decisions.places import is_at
from resolver.decisions.sightings import KINDS, Event
from resolver.models import Case
from resolver.units import store
from resolver.units.reading import StoredUnit

EVENT = "case.updated"
QUIET = timedelta(hours=1)
_FLAGGED = (OPEN, CONFIRMED)


class Seen(NamedTuple):
    """A unit's new scans whose places its summary does not know."""

    unit: StoredUnit
    scans: list[Event]
    # Scans with a lower number came earlier.
    first_number: int


def of_flagged(units: Mapping[str, StoredUnit], new_scans: Iterable[store.NewScan]) -> list[Seen]:
    """The flagged units that may be at a new place. It makes no query."""
    by_unit = defaultdict(list)
    for number, scan, _ in new_scans:
        owner = units[scan.key].registration.owner
        mark = units[scan.key].state.marks.get(owner)
        if scan.retailer and owner and mark and mark.status in _FLAGGED:
            by_unit[scan.key].append(Event.of(scan, number))
    found = []
    for key, scans in by_unit.items():
        kept = [event for event in units[key].state.events if event.number < scans[0].number]
        if unknown := [scan for scan in scans if _is_new(scan, kept)]:
            found.append(Seen(units[key], unknown, scans[0].number))
    return found


def _is_new(scan: Event, earlier: Iterable[Event]) -> bool:
    """With no GLN on either side, two retailers are at two places however close they are."""
    comparable = (other for other in earlier if other.who == scan.who or other.gln or scan.gln)
    return scan.is_placed and not any(is_at(scan, other) for other in comparable)


def announce(sightings: Sequence[Seen]) -> None:
    """Queue `case.updated`. Call it while the units are locked, so that two scans do not both send it."""
    if not sightings:
        return
    now = timezone.now()
    seen: dict[str, Seen] = {sighting.unit.key: sighting for sighting in sightings}
    listening = outbox.subscribers(EVENT, {UUID(s.unit.registration.owner) for s in sightings})
    cases = Case.objects.filter(key__in=seen, organization__in=listening, status__in=_FLAGGED)
    due = {
        case.key: case
        for case in cases.exclude(announced_at__gt=now - QUIET)
        if case.owner == seen[case.key].unit.registration.owner
    }
    if news := _at_new_places([seen[key] for key in due]):
        Case.objects.filter(pk__in=[due[key].pk for key in news]).update(announced_at=now)
        retailers = Organization.objects.in_bulk({UUID(scan.who) for scan in news.values()})
        outbox.queue(
            [
                (due[key].organization_id, EVENT, _told(due[key], scan, retailers[UUID(scan.who)]))
                for key, scan in news.items()
            ]
        )


def _at_new_places(sightings: Sequence[Seen]) -> dict[str, Event]:
    """Each unit's first scan at a new place. A summary forgets places, so a long history is read."""
    forgetful = [s.unit.key for s in sightings if len(s.unit.state.events) < s.unit.state.retail_count]
    histories = store.retail_scans(forgetful) if forgetful else {}
    news: dict[str, Event] = {}
    for unit, scans, first_number in sightings:
        earlier = [Event.of(scan, n) for n, scan in histories.get(unit.key, ()) if n < first_number]
        if found := next((scan for scan in scans if _is_new(scan, earlier)), None):
            news[unit.key] = found
    return news


def _told(case: Case, scan: Event, retailer: Organization) -> dict[str, Any]:
    when = {"at": datetime.fromtimestamp(scan.at, UTC), "kind": KINDS[scan.rank]}
    where = {"retailer": retailer.name, "gln": scan.gln, "lat": scan.lat, "lon": scan.lon}
    return ledger.shown(case) | {"seen": when | where}
