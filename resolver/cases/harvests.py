"""Notices one address working through a product's serials, as someone does who collects them to copy."""

from datetime import UTC, datetime

from django.db import transaction

from closient.db.advisory import transaction_lock
from resolver.cases import ledger
from resolver.models import Scan
from resolver.scans import store
from resolver.verdicts.marks import OPEN
from resolver.verdicts.rules import HARVEST_SERIALS, Finding
from resolver.verdicts.sightings import Sighting

WINDOW_SECONDS = 3600


def check(scan: Sighting, owner: str) -> None:
    gtin, since = scan.key[:14], datetime.fromtimestamp(scan.at - WINDOW_SECONDS, UTC)
    recent = Scan.objects.exclude(shopper="").filter(shopper=scan.shopper, scanned_at__gte=since)
    keys = {key for key in recent.values_list("unit_id", flat=True) if key.startswith(gtin)}
    if len(keys) >= HARVEST_SERIALS:
        _mark(keys, scan, owner)


@transaction.atomic
def _mark(keys: set[str], scan: Sighting, owner: str) -> None:
    gtin = scan.key[:14]
    transaction_lock(f"harvest {gtin}")
    units = [u for u in store.read_locked(keys).values() if u.state.harvested_at <= scan.at - WINDOW_SECONDS]
    for unit in units:
        unit.state.harvested_at = scan.at
    store.write(units)
    # The rest of the same run marks one unit at a time, and is no new evidence.
    if len(units) >= HARVEST_SERIALS // 2:
        serials = sorted(key[14:] for key in keys)
        text = f"One address scanned {len(keys)} serials within an hour, from {serials[0]} to {serials[-1]}."
        ledger.enter([ledger.Change(gtin, owner, OPEN, [Finding("mass_scan", text)])])
