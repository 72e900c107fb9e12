"""Takes scans out of units, which then read as if those had never come."""

from collections import Counter
from collections.abc import Mapping

from django.db.models import Min, QuerySet

from resolver.models import Scan
from resolver.units import store
from resolver.units.reading import StoredUnit


def take_out(units: Mapping[str, StoredUnit], scans: QuerySet[Scan]) -> list[Scan]:
    """Delete these scans of locked units, and return them. The caller stores the units."""
    removed = list(
        scans.filter(unit_id__in=units).only(
            "scanned_at", "received_at", "kind", "alerted", "retailer", "gln", "lat", "lon"
        )
    )
    scans.filter(unit_id__in=units).delete()
    counts, standing = Counter(scan.unit_id for scan in removed), store.retail_scans(units)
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
