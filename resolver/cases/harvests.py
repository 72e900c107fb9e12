"""Notices one address working through a product's serials, as someone does who collects them to copy."""

from django.db import transaction

from resolver.cases import ledger
from resolver.decisions.facts import Finding
from resolver.decisions.keys import UnitKey
from resolver.decisions.marks import OPEN
from resolver.decisions.rules import HARVEST_SERIALS
from resolver.decisions.sightings import Sighting
from resolver.units import reading, store

WINDOW_SECONDS = 3600


def check(scan: Sighting, owner: str, calls_this_hour: int) -> None:
    # Start checking at half the number, because the scans may span two of the rate limit's windows.
    if calls_this_hour < HARVEST_SERIALS // 2:
        return
    gtin, since = scan.key.gtin, scan.at - WINDOW_SECONDS
    keys = store.scanned_by(scan.shopper, gtin, since)
    if len(keys) < HARVEST_SERIALS:
        return
    # A unit that another scan changes meanwhile is left for this address's next scan to mark.
    fresh = [unit for unit in reading.read(keys).values() if unit.state.harvested_at <= since]
    for unit in fresh:
        unit.state.harvested_at = scan.at
    if len(fresh) < HARVEST_SERIALS // 2:
        # These scans continue a harvest that already has its case.
        store.write(fresh)
        return
    first, last = min(keys).serial, max(keys).serial
    text = f"One address scanned {len(keys)} serials within an hour, from {first} to {last}."
    with transaction.atomic():
        store.write(fresh)
        ledger.enter([ledger.Change(UnitKey(gtin), owner, OPEN, [Finding("mass_scan", text)])])
