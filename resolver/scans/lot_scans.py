"""Scans of codes with no serial. Those that a recall's report may need are kept, under their lot's key."""

from collections.abc import Sequence
from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from closient.lib.db import sql
from resolver.decisions.keys import FIRST_UNIT, UnitKey, gtin_of, lot_key
from resolver.decisions.packs import folded
from resolver.decisions.reasons import SELL
from resolver.decisions.sales import CLOCK_SECONDS
from resolver.decisions.sightings import SALE, VOID, Sighting
from resolver.decisions.verdict import Verdict
from resolver.models import Scan
from resolver.units import store

PURGED_AT_ONCE = 5000

_SALES = f"""
    SELECT FROM resolver_scan WHERE retailer_id = %(retailer)s AND kind = '{SALE}'
        AND unit_id >= %(key)s AND unit_id < %(key)s || chr(127)
"""
_NAMED_SALE = f"{_SALES} AND event_id = %(event_id)s AND NOT event_id = '' LIMIT 1"
_RECENT_SALE = f"""{_SALES} AND lot = '' AND gln = %(gln)s
    AND scanned_at BETWEEN to_timestamp(%(since)s) AND to_timestamp(%(until)s) LIMIT 1
"""


def keep(scans: Sequence[Sighting], verdicts: Sequence[Verdict]) -> list[bool]:
    """Tells for each whether it is stored, by this call or by an earlier sending."""
    kept: list[tuple[Sighting, Verdict]] = []
    is_kept = []
    for scan, verdict in zip(scans, verdicts, strict=True):
        lot = folded(scan.pack.lot)
        is_wanted = bool(lot) or verdict.decision != SELL or (scan.kind == VOID and _cancels_one(scan, kept))
        is_kept.append(is_wanted and not verdict.scanner_fault)
        if is_kept[-1]:
            kept.append((scan._replace(key=UnitKey(lot_key(scan.key.gtin, lot))), verdict))
    receipts, new = store.Receipts(scan for scan, _ in kept), []
    for scan, verdict in kept:
        if not receipts.has(scan):
            receipts.add(scan)
            new.append((scan, verdict))
    if new:
        store.append_lot_scans(new)
    return is_kept


def _cancels_one(void: Sighting, kept: Sequence[tuple[Sighting, Verdict]]) -> bool:
    """A plain barcode's void may be for a sale that was kept, as when the recall has ended in between."""
    if any((scan.retailer, gtin_of(scan.key)) == (void.retailer, void.key.gtin) for scan, _ in kept):
        return True
    product = {"retailer": void.retailer, "key": lot_key(void.key.gtin, "")}
    if void.cancels:
        return bool(sql.rows(_NAMED_SALE, event_id=void.cancels, **product))
    return bool(sql.rows(_RECENT_SALE, gln=void.gln, since=void.at - CLOCK_SECONDS, until=void.at, **product))


def purge() -> bool:
    """Deletes one batch of the oldest, and tells whether more wait."""
    cutoff = timezone.now() - timedelta(days=settings.LOT_SCAN_DAYS)
    old = Scan.objects.filter(unit__lt=FIRST_UNIT, scanned_at__lt=cutoff)
    times = old.order_by("scanned_at").values_list("scanned_at", flat=True)
    last = times[PURGED_AT_ONCE : PURGED_AT_ONCE + 1].first()
    (old.filter(scanned_at__lte=last) if last else old).delete()
    return last is not None
