"""Recording scans and looking units up: read, look for a replay, decide, append."""

from collections.abc import Sequence
from contextlib import nullcontext

from django.db import transaction

from resolver.cases import ledger
from resolver.registry.slips import scanner_faults
from resolver.scans import store
from resolver.scans.inputs import Unusable
from resolver.scans.store import StoredUnit
from resolver.verdicts.sightings import SALE, Sighting
from resolver.verdicts.verdict import AUTHENTIC, Verdict


def look_up(key: str) -> Verdict:
    return store.read_one(key).judge()


def record_one(scan: Sighting, visited: StoredUnit | None = None) -> Verdict:
    [outcome] = record([scan], visited)
    if isinstance(outcome, Unusable):
        raise outcome
    return outcome


def record(scans: Sequence[Sighting], visited: StoredUnit | None = None) -> list[Verdict | Unusable]:
    """Record one caller's scans. Each verdict counts its own scan and those before it in the list.

    `visited` is the unit as a page has already read it. A shopper who reloads the page is a replay.
    """
    keys, is_visit = {scan.key for scan in scans}, visited is not None
    with_spots = any(scan.kind == SALE for scan in scans)
    try:
        return _attempt(
            scans, {visited.key: visited} if visited else store.read(keys, with_spots=with_spots), is_visit
        )
    except store.Overtaken:
        # Two scans of one unit rarely meet, so the lock is taken only once they have.
        with transaction.atomic():
            store.lock(keys)
            return _attempt(scans, store.read(keys, with_spots=with_spots), is_visit)


def _attempt(
    scans: Sequence[Sighting], units: dict[str, StoredUnit], is_visit: bool
) -> list[Verdict | Unusable]:
    # After the read: a replay that lands later than this check has also changed the unit's version.
    seen = store.replays(scans)
    faults = scanner_faults({scan.key: units[scan.key].registration for scan in scans if scan.retailer})
    outcomes: list[Verdict | Unusable] = []
    latest, new_scans = {}, []
    for scan in scans:
        unit = units[scan.key]
        if (scan.key, scan.event_id) in seen or (
            is_visit and unit.state.has_just_seen(scan.shopper, scan.at)
        ):
            outcomes.append(unit.judge())
        elif scan.key in faults:
            outcomes.append(Unusable("scanner_fault", faults[scan.key]))
        else:
            if scan.event_id:
                seen.add((scan.key, scan.event_id))
            unit.state.add(scan, unit.registration.policy.max_shoppers)
            verdict = latest[scan.key] = unit.judge()
            outcomes.append(verdict)
            new_scans.append(store.NewScan(unit.state.total_scans, scan, verdict.status != AUTHENTIC))
    changes = [change for key, verdict in latest.items() for change in ledger.follow(units[key], verdict)]
    if latest:
        with transaction.atomic() if changes or len(latest) > 1 else nullcontext():
            store.write([units[key] for key in latest], new_scans)
            ledger.enter(changes)
    return outcomes
