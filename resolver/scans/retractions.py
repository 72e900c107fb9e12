"""A retailer takes back scans that it should not have sent."""

from collections import defaultdict
from collections.abc import Sequence

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from closient.lib.chunks import chunks
from closient.lib.web.errors import Invalid
from orgs.models import Organization
from resolver.cases import ledger
from resolver.models import Case, CaseEvent, Scan
from resolver.scans import owners, rollups
from resolver.units import retracting, store

MOST_SCANS = 200_000
# Tills wait for a locked unit, so the work is committed in parts.
UNITS_AT_ONCE = 1000
SCANS_NAMED = 5


def of(retailer: Organization) -> QuerySet[Scan]:
    return Scan.objects.filter(retailer=retailer)


def retract(retailer: Organization, scans: QuerySet[Scan], reason: str, *, dry_run: bool) -> int:
    """`scans` are some of `of(retailer)`. If it fails halfway, the same call does the rest."""
    keys = list(scans.order_by().values_list("unit_id", flat=True)[: MOST_SCANS + 1])
    if len(keys) > MOST_SCANS:
        raise Invalid("until", f"One call retracts at most {MOST_SCANS:,} scans. Name fewer at a time.")
    if dry_run:
        return len(keys)
    parts = chunks(sorted(set(keys)), UNITS_AT_ONCE)
    return sum(_retract_from(part, scans, retailer.name, reason) for part in parts)


@transaction.atomic
def _retract_from(keys: Sequence[str], scans: QuerySet[Scan], actor: str, reason: str) -> int:
    now, units = timezone.now(), store.read_locked(keys)
    removed, by_unit = retracting.take_out(units, scans), defaultdict(list)
    for scan in removed:
        by_unit[scan.unit_id].append(scan)
    changed = [units[key] for key in by_unit]
    changes = [change for unit in changed for change in ledger.follow(unit, unit.judge())]
    store.write(changed)
    ledger.enter(changes)
    cases = Case.objects.filter(key__in=[unit.key for unit in changed if unit.state.marks])
    CaseEvent.objects.bulk_create(
        CaseEvent(case=case, at=now, kind="retracted", actor=actor, note=_told(by_unit[case.key], reason))
        for case in cases.only("key", "organization")
        if case.owner == units[case.key].registration.owner
    )
    rollups.subtract(removed)
    owners.subtract(removed)
    return len(removed)


def _told(scans: list[Scan], reason: str) -> str:
    named = [
        f"{scan.kind}{f' at GLN {scan.gln}' if scan.gln else ''} on {scan.scanned_at:%Y-%m-%d %H:%M} UTC"
        for scan in scans[:SCANS_NAMED]
    ]
    more = f", and {len(scans) - SCANS_NAMED} more" if len(scans) > SCANS_NAMED else ""
    return f"Retracted: {', '.join(named)}{more}. {reason}".strip()
