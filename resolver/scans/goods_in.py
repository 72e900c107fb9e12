"""Scans of cases and pallets, which count for each unit inside and are decided by the worst of them."""

import time
from collections.abc import Sequence
from functools import partial

from django.db import transaction

from closient.lib.chunks import chunks
from closient.lib.db import timeouts
from resolver.decisions.chain.tracing import MOVING, is_case, way_out
from resolver.decisions.contents import Summary, Thing, sum_up
from resolver.decisions.keys import UnitKey, is_unit
from resolver.decisions.packs import Pack
from resolver.decisions.sightings import RECEIVING, Sighting
from resolver.decisions.verdict import Verdict
from resolver.goods.chain import store
from resolver.scans import lot_scans, reconciling, recording, tracing
from resolver.scans.inputs import Unusable

# In the containers of one call.
MOST_UNITS = 20_000
_READ_AT_ONCE = 5000

# A scan's own verdict, which a pallet lacks, and for a container what is inside it.
Result = tuple[Verdict | None, Summary | None] | Unusable


def record(scans: Sequence[Sighting]) -> list[Result]:
    """One retailer's batch, all or none."""
    if not scans:
        return []
    refusals = _refusals(scans)
    accepted = [scan for index, scan in enumerate(scans) if index not in refusals]
    verdicts = iter(timeouts.in_tries(partial(_store, accepted), recording.BATCH_SECONDS))
    own = [
        None if index in refusals or not is_unit(s.key) else next(verdicts) for index, s in enumerate(scans)
    ]
    if any(
        not is_unit(s.key) or (v and recording.awaits_reconciling(s, v))
        for s, v in zip(scans, own, strict=True)
    ):
        reconciling.finish(recording.backlog_of(scans[0].retailer))
    results: list[Result] = []
    for index, (scan, verdict) in enumerate(zip(scans, own, strict=True)):
        if index in refusals or (verdict and not verdict.holds_units):
            results.append(refusals.get(index) or (verdict, None))
        else:
            summary = look_inside(scan, verdict, is_recorded=True)
            results.append((verdict, summary) if verdict or (summary and summary.is_known) else _UNKNOWN)
    return results


_UNKNOWN = Unusable(
    "unknown_container",
    "Nobody whom you can rely on has said what is in this SSCC. The scan is kept, and will count for the "
    "units once their packing is known. Until then, scan its cases or units to check them.",
)


def finish(scan: Sighting, own: Verdict | None, *, is_recorded: bool) -> Summary | None:
    """For a single call. A case has been recorded or looked up as a unit already, and an SSCC has not."""
    if is_recorded and own is None:
        _store([scan])
    if is_recorded:
        reconciling.finish(recording.backlog_of(scan.retailer))
    return look_inside(scan, own, is_recorded=is_recorded) if own is None or own.holds_units else None


def _refusals(scans: Sequence[Sighting]) -> dict[int, Unusable]:
    found, room = {}, MOST_UNITS
    moving = [scan for scan in scans if scan.kind in MOVING]
    counts = store.count_held({scan.key for scan in moving}, min(s.at for s in moving)) if moving else {}
    for index, scan in enumerate(scans):
        size = counts.get(scan.key, 0) if scan.kind in MOVING else 0
        if size > room:
            # The count has the cases in it too, and units that come and go at other times.
            size = sum(not is_a_case for _, is_a_case in _contents(scan).values())
        if not (is_unit(scan.key) or scan.kind in MOVING):
            text = "An SSCC names a pallet or a parcel, so kind is receiving, shipping or return."
            found[index] = Unusable("invalid_kind", text)
        elif size > room:
            text = (
                f"One call's containers hold at most {MOST_UNITS:,} units. Send this one alone, or as EPCIS."
            )
            found[index] = Unusable("too_many_units", text)
        else:
            room -= size
    return found


def _store(scans: Sequence[Sighting]) -> list[Verdict]:
    """Returns the verdicts of all but the pallets."""
    if pallets := [scan for scan in scans if not is_unit(scan.key)]:
        with transaction.atomic(savepoint=False):
            store.add((tracing.fact_of(scan), [scan.key]) for scan in pallets)
            backlog = recording.backlog_of(pallets[0].retailer)
            backlog.touch({scan.key for scan in pallets}, since=min(scan.at for scan in pallets))
    products = [scan for scan in scans if is_unit(scan.key)]
    units, lots = [s for s in products if s.key.serial], [s for s in products if not s.key.serial]
    of_units, of_lots = iter(recording.record_each(units) if units else ()), iter(_answer(lots, keep=True))
    return [next(of_units if scan.key.serial else of_lots) for scan in products]


def _answer(scans: Sequence[Sighting], *, keep: bool) -> list[Verdict]:
    """For scans with no serial."""
    verdicts = recording.look_up_all(scans) if scans else []
    if keep:
        lot_scans.keep(scans, verdicts)
    return verdicts


def _contents(scan: Sighting) -> dict[str, tuple[str, bool]]:
    """Each unit and case inside at that time, with the case that holds it and whether it is one."""
    found: dict[str, tuple[str, bool]] = {}
    fact = tracing.fact_of(scan if scan.kind in MOVING else scan._replace(kind=RECEIVING))
    for keys in chunks(store.held([scan.key], scan.at), _READ_AT_ONCE):
        reading = tracing.Reading(keys)
        for alike, way in reading.each(partial(way_out, container=scan.key, scan=fact)):
            if way:
                holder = way[0] if len(way) > 1 else ""
                found |= dict.fromkeys(alike, (holder, is_case(alike[0], reading.chain)))
    return found


def look_inside(scan: Sighting, own: Verdict | None, *, is_recorded: bool) -> Summary | None:
    """None for a unit that only strangers have called a container."""
    contents = _contents(scan)
    is_known = bool(contents) or store.is_known(scan.key, scan.retailer)
    if own and not is_known:
        return None
    things, pack, now = [], Pack(by_retailer=scan.pack.by_retailer), time.time()
    for keys in chunks(sorted(contents), reconciling.UNITS_AT_ONCE):
        looks = [scan._replace(key=UnitKey(key), pack=pack, is_typed=False) for key in keys]
        is_rehearsal = not is_recorded and scan.kind in MOVING
        verdicts = recording.look_up_all(looks) if is_rehearsal else recording.standing(looks, now)
        things += [Thing(look.key, *contents[look.key], v) for look, v in zip(looks, verdicts, strict=True)]
    if scan.goods:
        on_the_label = scan._replace(key=UnitKey.of(scan.goods), container=scan.key)
        [verdict] = _answer([on_the_label], keep=is_recorded)
        return sum_up(None, things, is_known=True, label=verdict)
    return sum_up(own, things, is_known=is_known)
