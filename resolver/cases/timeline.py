"""A case's story: the unit's scans and the case's own events, in order of time."""

import heapq
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from django.db.models import Q, QuerySet

from orgs.models import Organization
from products import catalog
from resolver.cases.reports import REPORT
from resolver.decisions.keys import UnitKey
from resolver.decisions.reasons import in_words
from resolver.models import Case, CaseEvent, Scan, Shop
from resolver.units import reading

MOST_OF_A_KIND = 200
_READ_AT_ONCE = 2000
_BLANK = {
    **dict.fromkeys(("actor", "note", "gln", "country", "lot"), ""),
    **dict.fromkeys(("cause", "lat", "lon", "expiry", "retailer_id")),
}

Entry = dict[str, Any]


def of(case: Case, until: datetime | None = None) -> list[Entry]:
    """The latest of each kind, so that a crowd of shoppers cannot push the sales or decisions out of view."""
    most, events = MOST_OF_A_KIND, case.events.order_by("-id")
    by_shoppers = Q(kind=REPORT) | ~Q(serial="")
    noted = [*events.exclude(by_shoppers)[:most], *events.filter(by_shoppers)[:most]]
    entries = [
        *_latest(_scans(case.key, until)),
        *_of_code_checks(case.key, until),
        *map(_of_event, sorted(noted, key=lambda event: event.pk)),
    ]
    return sorted(entries, key=lambda entry: entry["at"])


def of_unit(key: UnitKey, retailer: Organization | None) -> list[Entry]:
    """A unit's latest scans, whether or not it has a case. With a `retailer`, only that one's own."""
    if retailer:
        entries = _latest(_scans(key, None).filter(retailer=retailer))
    else:
        entries = [*_latest(_scans(key, None)), *_of_code_checks(key, None)]
    return sorted(entries, key=lambda entry: entry["at"])


def with_shop_names(entries: list[Entry], reader: Organization | None) -> list[Entry]:
    """A directory is private to its retailer. With no `reader`, staff are reading, and may see every one."""
    shops = Shop.objects.filter(organization=reader) if reader else Shop.objects.all()
    named = shops.filter(gln__in={entry["gln"] for entry in entries})
    names = {(shop.organization_id, shop.gln): shop.name for shop in named}
    return [entry | {"shop": names.get((entry["retailer_id"], entry["gln"]), "")} for entry in entries]


def _latest(scans: QuerySet[Scan]) -> list[Entry]:
    newest_first = scans.order_by("-number")
    latest = [
        *newest_first.filter(shopper="")[:MOST_OF_A_KIND],
        *newest_first.exclude(shopper="")[:MOST_OF_A_KIND],
    ]
    return [_of_scan(scan) for scan in sorted(latest, key=lambda scan: scan.number)]


def whole(case: Case) -> Iterator[Entry]:
    """All of it, as its owner may know it."""
    until = known_until(case)
    scans = _scans(case.key, until).order_by("scanned_at", "number").iterator(_READ_AT_ONCE)
    events = case.events.order_by("at", "id").iterator(_READ_AT_ONCE)
    parts = map(_of_scan, scans), _of_code_checks(case.key, until), map(_of_event, events)
    return heapq.merge(*parts, key=lambda entry: entry["at"])


def standing(case: Case) -> dict[str, object]:
    """What a decision on the case rests on, by label."""
    return {"Status": case.get_status_display(), "Evidence": [in_words([name]) for name in case.types]}


def known_until(case: Case) -> datetime | None:
    """A former owner keeps its case, but does not go on learning where the unit is sold and scanned."""
    is_former = catalog.find(case.gtin).trusted_owner_id != case.organization_id
    return (case.closed_at or case.opened_at) if is_former else None


def _scans(key: str, until: datetime | None) -> QuerySet[Scan]:
    scans = Scan.objects.filter(unit_id=key).select_related("retailer")
    return scans.filter(received_at__lte=until) if until else scans


def _of_scan(scan: Scan) -> Entry:
    names = ("kind", "retailer_id", "gln", "lat", "lon", "country", "lot", "expiry")
    seen = {name: getattr(scan, name) for name in names}
    return _BLANK | seen | {"at": scan.scanned_at, "actor": scan.retailer.name if scan.retailer else ""}


def _of_event(event: CaseEvent) -> Entry:
    told = {name: getattr(event, name) for name in ("at", "kind", "actor", "note")}
    return _BLANK | told | {"cause": event.cause or None}


def _of_code_checks(key: str, until: datetime | None) -> list[Entry]:
    checks = reading.read_one(key).state.code_checks if UnitKey(key).serial else None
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
