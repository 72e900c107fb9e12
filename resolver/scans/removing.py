"""Takes scans out of units, which then read as if those had never come."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from django.db.models import Min, QuerySet
from django.utils import timezone

from resolver.models import Case, CaseEvent, Scan
from resolver.scans import owners, rollups
from resolver.units import store
from resolver.units.reading import StoredUnit

SCANS_NAMED = 5


def take_out(units: Mapping[str, StoredUnit], scans: QuerySet[Scan]) -> list[Scan]:
    """Delete these scans of locked units, and return them. The caller calls `tell`, and stores the units."""
    needed = ("scanned_at", "received_at", "kind", "alerted", "retailer", "gln", "lat", "lon", "is_derived")
    removed = list(scans.only(*needed))
    scans.delete()
    counts = Counter(scan.unit_id for scan in removed)
    standing = store.retail_scans(counts)
    for key, count in counts.items():
        units[key].state.retracted_scans += count
        units[key].state.rebuild(standing[key])
    _find_first_scans(units, removed)
    return removed


def _find_first_scans(units: Mapping[str, StoredUnit], removed: list[Scan]) -> None:
    keys = {
        s.unit_id
        for s in removed
        if s.scanned_at.timestamp() <= (units[s.unit_id].state.first_seen or 0) + 1e-3
    }
    rows = Scan.objects.filter(unit_id__in=keys).order_by().values("unit_id").annotate(at=Min("scanned_at"))
    earliest = {row["unit_id"]: [row["at"].timestamp()] for row in rows}
    for key in keys:
        # Shoppers' old rows are purged, and then the unit's own note of them is all there is.
        state = units[key].state
        state.first_seen = min([*earliest.get(key, ()), *state.shoppers.values()], default=None)


def tell(units: Mapping[str, StoredUnit], removed: Sequence[Scan], actor: str, reason: str) -> None:
    """Note the removal in the units' cases, and take the scans out of the roll-ups."""
    by_unit, now = defaultdict(list), timezone.now()
    for scan in removed:
        by_unit[scan.unit_id].append(scan)
    cases = Case.objects.filter(key__in=[key for key in by_unit if units[key].state.marks])
    CaseEvent.objects.bulk_create(
        CaseEvent(case=case, at=now, kind="retracted", actor=actor, note=_told(by_unit[case.key], reason))
        for case in cases.only("key", "organization")
        if case.owner == units[case.key].registration.owner
    )
    rollups.subtract(removed)
    owners.subtract(removed)


def _told(scans: list[Scan], reason: str) -> str:
    named = [
        f"{scan.kind}{f' at GLN {scan.gln}' if scan.gln else ''} on {scan.scanned_at:%Y-%m-%d %H:%M} UTC"
        for scan in scans[:SCANS_NAMED]
    ]
    more = f", and {len(scans) - SCANS_NAMED} more" if len(scans) > SCANS_NAMED else ""
    return f"Retracted: {', '.join(named)}{more}. {reason}".strip()
