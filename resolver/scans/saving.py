"""Stores units with their new scans, and brings their cases into line in the same transaction."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import nullcontext

from django.db import transaction

from resolver.cases import ledger, updates
from resolver.decisions.facts import KnownUnit
from resolver.decisions.keys import UnitKey
from resolver.decisions.sightings import Sighting
from resolver.decisions.verdict import Verdict
from resolver.units import store
from resolver.units.reading import StoredUnit

# Past this many retailers' scans, a unit is judged from its summary alone, so that the cost stays bounded.
MOST_REREAD = 2000


def save(
    units: Mapping[str, StoredUnit],
    changed: Collection[str],
    verdicts: Mapping[str, Verdict],
    new_scans: Sequence[store.NewScan],
    *,
    is_alone: bool = False,
) -> set[str]:
    """Cases follow `verdicts`. Returns the units that were not stored, because another scan came first."""
    # Look before the cases change, or the scan that opens one would also send `case.updated`.
    sightings = updates.of_flagged(units, new_scans)
    changes = [change for key, verdict in verdicts.items() for change in ledger.follow(units[key], verdict)]
    keys = {*changed, *(change.key for change in changes)} if changes else changed
    touches_cases = bool(changes or sightings)
    with transaction.atomic(savepoint=False) if touches_cases else nullcontext():
        written, is_alone = [units[key] for key in keys], is_alone and not touches_cases
        overtaken = store.write(written, new_scans, is_alone=is_alone) if keys else set()
        ledger.enter([change for change in changes if change.key not in overtaken])
        updates.announce([seen for seen in sightings if seen.unit.key not in overtaken])
    return overtaken


def rebuild(units: Sequence[KnownUnit], new_scans: Iterable[tuple[int, Sighting]]) -> list[UnitKey]:
    """Where a unit's summary was not enough to judge its new scans, go back to all of its scans."""
    doubtful = {u.key: u for u in units if u.state.needs_rebuilding and u.state.retail_count <= MOST_REREAD}
    if not doubtful:
        return []
    histories = store.retail_scans(doubtful)
    for number, scan in new_scans:
        if scan.retailer and scan.key in doubtful:
            histories[scan.key].append((number, scan))
    for key, unit in doubtful.items():
        unit.state.rebuild(histories[key])
    return list(doubtful)
