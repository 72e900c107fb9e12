"""Recording scans and looking units up: read, look for a replay, decide, append."""

from collections.abc import Sequence
from contextlib import nullcontext

from django.db import transaction

from resolver.scans import store
from resolver.verdicts.sightings import SALE, Sighting
from resolver.verdicts.verdict import Verdict, judge


def look_up(key: str) -> Verdict:
    return judge(store.read([key])[key].state)


def record(scans: Sequence[Sighting]) -> list[Verdict]:
    """Record one caller's scans. Each verdict counts its own scan and those before it in the list."""
    try:
        return _attempt(scans)
    except store.Overtaken:
        # Two scans of one unit rarely meet, so the lock is taken only once they have.
        with transaction.atomic():
            store.lock({scan.key for scan in scans})
            return _attempt(scans)


def _attempt(scans: Sequence[Sighting]) -> list[Verdict]:
    units = store.read({scan.key for scan in scans}, with_spots=any(scan.kind == SALE for scan in scans))
    # After the read: a replay that lands later than this check has also changed the unit's version.
    seen = store.replays(scans)
    changed, numbered, verdicts = {}, [], []
    for scan in scans:
        unit = units[scan.key]
        if (scan.key, scan.event_id) not in seen:
            if scan.event_id:
                seen.add((scan.key, scan.event_id))
            unit.state.add(scan)
            changed[scan.key] = unit
            numbered.append((unit.state.total_scans, scan))
        verdicts.append(judge(unit.state))
    if changed:
        with transaction.atomic() if len(changed) > 1 else nullcontext():
            store.write(changed.values(), numbered)
    return verdicts
