"""A case's story: the unit's scans and the case's own events, in order of time."""

import heapq
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from django.db.models import Q, QuerySet

from products import catalog
from resolver.cases.reports import REPORT
from resolver.models import Case, CaseEvent, Scan
from resolver.units import reading

MOST_OF_A_KIND = 200
_READ_AT_ONCE = 2000
_BLANK = {
    **dict.fromkeys(("actor", "note", "gln", "country", "lot"), ""),
    **dict.fromkeys(("cause", "lat", "lon", "expiry")),
}

Entry = dict[str, Any]


def of(case: Case, until: datetime | None = None) -> list[Entry]:
    """The latest of each kind, so that a crowd of shoppers cannot push the sales or decisions out of view."""
    most = MOST_OF_A_KIND
    scans, events = _scans(case, until).order_by("-number"), case.events.order_by("-id")
    latest = [*scans.filter(shopper="")[:most], *scans.exclude(shopper="")[:most]]
    by_shoppers = Q(kind=REPORT) | ~Q(serial="")
    noted = [*events.exclude(by_shoppers)[:most], *events.filter(by_shoppers)[:most]]
    entries = [
        *map(_of_scan, sorted(latest, key=lambda scan: scan.number)),
        *_of_code_checks(case, until),
        *map(_of_event, sorted(noted, key=lambda event: event.pk)),
    ]
    return sorted(entries, key=lambda entry: entry["at"])


def whole(case: Case) -> Iterator[Entry]:
    """All of it, as its owner may know it."""
    until = known_until(case)
    scans = _scans(case, until).order_by("scanned_at", "number").iterator(_READ_AT_ONCE)
    events = case.events.order_by("at", "id").iterator(_READ_AT_ONCE)
    parts = map(_of_scan, scans), _of_code_checks(case, until), map(_of_event, events)
    return heapq.merge(*parts, key=lambda entry: entry["at"])


def known_until(case: Case) -> datetime | None:
    """A former owner keeps its case, but does not go on learning where the unit is sold and scanned."""
    is_former = catalog.find(case.gtin).trusted_owner_id != case.organization_id
    return (case.closed_at or case.opened_at) if is_former else None


def _scans(case: Case, until: datetime | None) -> QuerySet[Scan]:
    scans = Scan.objects.filter(unit_id=case.key).select_related("retailer")
    return scans.filter(received_at__lte=until) if until else scans


def _of_scan(scan: Scan) -> Entry:
    seen = {name: getattr(scan, name) for name in ("kind", "gln", "lat", "lon", "country", "lot", "expiry")}
    return _BLANK | seen | {"at": scan.scanned_at, "actor": scan.retailer.name if scan.retailer else ""}


def _of_event(event: CaseEvent) -> Entry:
    told = {name: getattr(event, name) for name in ("at", "kind", "actor", "note")}
    return _BLANK | told | {"cause": event.cause or None}


def _of_code_checks(case: Case, until: datetime | None) -> list[Entry]:
    checks = reading.read_one(case.key).state.code_checks if case.serial else None
    if checks is None:
        return []
    notes = dict.fromkeys(checks.shoppers.values(), "Another shopper gave the right code.")
    notes[checks.first_at] = "The first check with the right code."
    moments = [(datetime.fromtimestamp(at, UTC), note) for at, note in sorted(notes.items())]
    return [
        _BLANK | {"at": at, "kind": "hidden_code", "note": note}
        for at, note in moments
        if not until or at <= until
    ]
