"""Recording scans and looking units up: read, look for a replay, decide, append."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext

from django.db import transaction

from closient.lib.db import timeouts
from resolver.cases import ledger, updates
from resolver.decisions.packs import BLANK, Pack
from resolver.decisions.sightings import SALE, Sighting
from resolver.decisions.verdict import AUTHENTIC, Verdict
from resolver.goods.registry import slips
from resolver.scans.inputs import Unusable
from resolver.units import store
from resolver.units.store import StoredUnit

Outcome = Verdict | Unusable

# Past this many retailers' scans, a unit is judged from its summary alone, so that the cost stays bounded.
MOST_REREAD = 2000
BATCH_SECONDS = 8


def look_up(key: str, pack: Pack = BLANK) -> Verdict:
    return store.read_one(key).judge(pack)


def look_up_all(looks: Sequence[Sighting], *, doubting: bool) -> list[Outcome]:
    """Record nothing. If `doubting`, look for a scanner's slip as a recorded scan would."""
    units = store.read({look.key for look in looks})
    senders = slips.Senders(units.values() if doubting else [])
    outcomes: list[Outcome] = []
    for look in looks:
        unit = units[look.key]
        hidden = slips.unit_in_lot(unit, look.pack.lot) if doubting and not look.key.serial else None
        verdict = unit.judge(look.pack)
        if hidden:
            verdict = verdict._replace(registration=verdict.registration._replace(lookalike=hidden))
        fault = look.pack.by_retailer and (
            slips.advice(hidden) if hidden else senders.fault_in(unit, look.retailer)
        )
        outcomes.append(Unusable("scanner_fault", fault) if fault else verdict)
    return outcomes


def record(scans: Sequence[Sighting]) -> list[Outcome]:
    """Record all of these scans or none.

    While one unit is locked, the others are let go between tries, so that their own scans can pass.
    """
    return timeouts.in_tries(lambda: record_each(scans), BATCH_SECONDS)


def record_each(scans: Sequence[Sighting]) -> list[Outcome]:
    """Each verdict counts its own scan and those before it in the list."""
    outcomes = dict(as_stored(scans))
    return [outcomes[index] for index in range(len(scans))]


def as_stored(scans: Sequence[Sighting]) -> Iterator[tuple[int, Outcome]]:
    """Each scan's index and outcome, once it is stored. After an error, the others are not."""
    outcomes, overtaken = _attempt(scans)
    yield from ((index, outcomes[index]) for index, scan in enumerate(scans) if scan.key not in overtaken)
    if overtaken:
        # Two scans of one unit rarely meet, so the lock is taken only once they have.
        again = [index for index, scan in enumerate(scans) if scan.key in overtaken]
        with transaction.atomic(savepoint=False):
            store.lock(overtaken)
            outcomes, _ = _attempt([scans[index] for index in again])
        yield from zip(again, outcomes, strict=True)


def _attempt(scans: Sequence[Sighting]) -> tuple[list[Outcome], set[str]]:
    """The outcomes, and the units whose scans were not stored because another scan came first."""
    units = store.read({scan.key for scan in scans}, with_spots=any(scan.kind == SALE for scan in scans))
    outcomes, latest, new_scans = _decide(scans, units)
    if not latest:
        return outcomes, set()
    # Before the marks move: the scan that opens a case is told as `case.opened`.
    sightings = updates.of_flagged(units, new_scans)
    changes = [change for key, verdict in latest.items() for change in ledger.follow(units[key], verdict)]
    with transaction.atomic(savepoint=False) if changes or sightings else nullcontext():
        overtaken = store.write([units[key] for key in latest], new_scans)
        ledger.enter([change for change in changes if change.key not in overtaken])
        updates.announce([seen for seen in sightings if seen.unit.key not in overtaken])
    return outcomes, overtaken


def _decide(
    scans: Sequence[Sighting], units: dict[str, StoredUnit]
) -> tuple[list[Outcome], dict[str, Verdict], list[store.NewScan]]:
    # After the read: a replay that lands later than this check has also changed the unit's version.
    seen = store.replays(scans)
    senders = slips.Senders([units[key] for key in {scan.key for scan in scans if scan.retailer}])
    outcomes: list[Outcome] = []
    latest, new_scans = dict[str, Verdict](), []
    for scan in scans:
        unit, event = units[scan.key], (scan.key, scan.retailer, scan.event_id, scan.kind)
        if event in seen or (scan.is_visit and unit.state.has_just_seen(scan.shopper, scan.at)):
            outcomes.append(unit.judge(scan.pack))
        elif scan.retailer and (fault := senders.fault_in(unit, scan.retailer)):
            outcomes.append(Unusable("scanner_fault", fault))
        else:
            if scan.event_id:
                seen.add(event)
            unit.state.add(scan, unit.registration.policy.max_shoppers)
            verdict = latest[scan.key] = unit.judge(scan.pack)
            outcomes.append(verdict)
            new_scans.append((unit.state.last_number, scan, verdict.status != AUTHENTIC))
    senders.save()
    for key, verdict in _rebuilt([units[key] for key in latest], new_scans).items():
        last = next(index for index in reversed(range(len(scans))) if outcomes[index] is latest[key])
        outcomes[last] = latest[key] = verdict
    return outcomes, latest, new_scans


def _rebuilt(units: list[StoredUnit], new_scans: list[store.NewScan]) -> dict[str, Verdict]:
    """Where a unit's summary was not enough to judge its new scans, go back to all of its scans."""
    doubtful = {
        unit.key: unit
        for unit in units
        if unit.state.needs_rebuilding and unit.state.retail_count <= MOST_REREAD
    }
    if not doubtful:
        return {}
    histories, packs = store.retail_scans(doubtful), {}
    for number, scan, _ in new_scans:
        if scan.key in doubtful:
            histories[scan.key] += [(number, scan)] if scan.retailer else []
            packs[scan.key] = scan.pack
    for key, unit in doubtful.items():
        unit.state.rebuild(histories[key])
    return {key: unit.judge(packs[key]) for key, unit in doubtful.items()}
