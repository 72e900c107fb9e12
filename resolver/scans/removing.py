"""Takes scans out of units, which then read as if those had never come."""

import time
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from operator import itemgetter

from django.db.models import Min, Q, QuerySet
from django.utils import timezone

from resolver.decisions.alerts import FROM_OTHER_SCANS, is_alert
from resolver.decisions.facts import Facts, KnownUnit
from resolver.decisions.packs import BLANK
from resolver.decisions.reasons import Audience
from resolver.decisions.verdict import decide
from resolver.models import Case, CaseEvent, Scan
from resolver.scans import owners, rollups
from resolver.units import store
from resolver.units.reading import StoredUnit

SCANS_NAMED = 5
# An alert that came after more retailers' scans than this is not judged again.
MOST_REPLAYED = 200
_COUNTED_BY = ("scanned_at", "received_at", "kind", "alerted", "retailer", "gln", "lat", "lon")


def delete(scans: QuerySet[Scan]) -> list[Scan]:
    """Returns them, for `uncount`."""
    removed = list(scans.only(*_COUNTED_BY, "is_derived"))
    scans.delete()
    return removed


def take_out(units: Mapping[str, StoredUnit], scans: QuerySet[Scan]) -> list[Scan]:
    """Delete these scans of locked units, and return them. The caller calls `tell`, and stores the units."""
    removed = delete(scans)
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
        # Shoppers' old scans may have been purged, so take what is known of them from the unit.
        state = units[key].state
        state.first_seen = min([*earliest.get(key, ()), *state.shoppers.values()], default=None)


def tell(units: Mapping[str, StoredUnit], removed: Sequence[Scan], actor: str, reason: str) -> None:
    """Note the removal in the units' cases, and take the scans out of the roll-ups."""
    by_unit, now = defaultdict(list), timezone.now()
    for scan in removed:
        by_unit[scan.unit_id].append(scan)
    found = Case.objects.filter(key__in=[key for key in by_unit if units[key].state.marks])
    cases = [case for case in found if case.owner == units[case.key].registration.owner]
    CaseEvent.objects.bulk_create(
        CaseEvent(case=case, at=now, kind="retracted", actor=actor, note=_told(by_unit[case.key], reason))
        for case in cases
    )
    doubted = [case for case in cases if not FROM_OTHER_SCANS.isdisjoint(case.types)]
    for case in doubted:
        case.anomalies = _evidence_left(case, units[case.key])
    Case.objects.bulk_create(
        doubted, update_conflicts=True, unique_fields=["id"], update_fields=["anomalies"]
    )
    explained = _explained({case.key: units[case.key] for case in doubted})
    uncount(removed, explained)
    numbered([(scan.unit_id, scan.number) for scan in explained]).update(alerted=False)


def uncount(removed: Sequence[Scan], explained: Sequence[Scan] = ()) -> None:
    rollups.subtract(removed, explained)
    owners.subtract(removed, explained)


def numbered(scans: Sequence[tuple[str, int]]) -> QuerySet[Scan]:
    """Those with these keys and numbers."""
    keys_by_number = defaultdict(list)
    for key, number in scans:
        keys_by_number[number].append(key)
    wanted = Q(
        *(Q(number=number, unit_id__in=keys) for number, keys in keys_by_number.items()), _connector=Q.OR
    )
    return Scan.objects.filter(wanted, unit_id__in={key for key, _ in scans})


def _findings(unit: KnownUnit) -> dict[str, str]:
    """What the unit's scans show, by type, whatever has been dismissed."""
    unit.state.marks = {}
    return {
        one.type: one.description for one in decide(Facts(unit), BLANK, time.time(), Audience.TILL).evidence
    }


def _evidence_left(case: Case, unit: StoredUnit) -> list[dict[str, str]]:
    """A finding's description names the scans that it rests on, so it is written again."""
    standing = _findings(unit.copy())
    return [
        anomaly | {"description": standing.get(anomaly["type"], anomaly["description"])}
        for anomaly in case.anomalies
        if anomaly["type"] in standing or anomaly["type"] not in FROM_OTHER_SCANS
    ]


def _explained(units: Mapping[str, StoredUnit]) -> list[Scan]:
    """Those of the units' alerts that would have been none, had the removed scans never come."""
    alerts = list(Scan.objects.filter(unit_id__in=units, alerted=True).only(*_COUNTED_BY, "reasons"))
    histories = store.retail_scans({scan.unit_id for scan in alerts}) if alerts else {}

    @cache
    def found_after(key: str, count: int) -> Collection[str]:
        unit = units[key].copy()
        unit.state.rebuild(histories[key][:count])
        return _findings(unit).keys()

    explained = []
    for scan in alerts:
        count = bisect_right(histories[scan.unit_id], scan.number, key=itemgetter(0))
        found, told = found_after(scan.unit_id, min(count, MOST_REPLAYED)), scan.reasons.split()
        # A shopper's scan has no reasons on record, and nor has one from before release 1.2.0.
        left = [one for one in told if one in found or one not in FROM_OTHER_SCANS] if told else found
        if count <= MOST_REPLAYED and not is_alert(scan.kind, left):
            explained.append(scan)
    return explained


def _told(scans: list[Scan], reason: str) -> str:
    named = [
        f"{scan.kind}{f' at GLN {scan.gln}' if scan.gln else ''} on {scan.scanned_at:%Y-%m-%d %H:%M} UTC"
        for scan in scans[:SCANS_NAMED]
    ]
    more = f", and {len(scans) - SCANS_NAMED} more" if len(scans) > SCANS_NAMED else ""
    return f"Retracted: {', '.join(named)}{more}. {reason}".strip()
