"""Recording scans and looking units up: load, look for a replay, decide, append."""

import time
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace

from django.db import connection, transaction

from closient.lib.db import timeouts
from resolver.decisions.facts import Facts, KnownUnit
from resolver.decisions.keys import UnitKey
from resolver.decisions.packs import BLANK, Pack
from resolver.decisions.reasons import Audience
from resolver.decisions.sightings import CONSUMER, SALE, SHIPPING, Sighting
from resolver.decisions.verdict import Verdict, decide
from resolver.goods.chain.touching import LATER, Backlog
from resolver.scans import differences, saving
from resolver.scans.loading import Loaded, audience_of
from resolver.units import shards, store, writing

BATCH_SECONDS = 8


def look_up(key: str, pack: Pack = BLANK) -> Verdict:
    """What a shopper would be told."""
    return look_up_all([Sighting(UnitKey(key), CONSUMER, time.time(), pack=pack)])[0]


def look_up_all(looks: Sequence[Sighting]) -> list[Verdict]:
    """Nothing is stored, and no look-up counts for another.

    The status and the counters are those of the stored unit. A till's `decision` and `reasons` are those
    that recording its scan would get.
    """
    loaded, receipts, now = Loaded(looks), store.Receipts(looks), time.time()
    verdicts = []
    for look in looks:
        facts, is_replay = loaded.facts_for(look), receipts.has(look)
        audience = audience_of(look, facts.unit)
        if is_replay:
            facts.slip = ""
        verdict = decide(facts, look.pack, now, audience)
        would_count = not (is_replay or facts.slip) and _could_tell_more(look, facts.unit)
        if audience == Audience.TILL and (would_count or facts.lookalikes):
            if would_count:
                facts.unit = _rehearsed(facts.unit, look)
            rehearsal = _verdict(facts, look, now)
            verdict = Verdict(rehearsal.decision, rehearsal.reasons, *verdict[2:])
        verdicts.append(verdict)
    return verdicts


def standing(looks: Sequence[Sighting], now: float) -> list[Verdict]:
    """For scans that their units have got already."""
    loaded = Loaded(looks)
    return [_verdict(loaded.facts_for(look), look, now) for look in looks]


def before(looks: Sequence[Sighting], event_ids: Collection[str], now: float) -> list[Verdict]:
    """Likewise, but as if the later scans with these event ids had not come yet, as in a batch."""
    loaded, histories = Loaded(looks), store.retail_scans({look.key for look in looks})
    verdicts = []
    for look in looks:
        facts = loaded.facts_for(look)
        facts.unit, history = facts.unit.copy(), histories[look.key]
        facts.unit.state.rebuild(
            [(n, s) for n, s in history if s.at <= look.at or s.event_id not in event_ids]
        )
        verdicts.append(_verdict(facts, look, now))
    return verdicts


def _could_tell_more(look: Sighting, unit: KnownUnit) -> bool:
    """A sale with no place, lot or date shows only that a retailer has had the unit, which may be known."""
    is_bare = look.kind == SALE and not (look.gln or look.lat is not None or look.pack.lot or look.pack.dates)
    return bool(look.key.serial) and not (
        is_bare and unit.state.retail_count and not unit.state.needs_rebuilding
    )


def _verdict(facts: Facts, scan: Sighting, now: float) -> Verdict:
    """On a unit that has got the scan. A registered look-alike is judged as if it had got it too."""
    audience = audience_of(scan, facts.unit)
    if facts.lookalikes and audience == Audience.TILL:
        lookalikes = (
            one._replace(unit=_rehearsed(one.unit, scan._replace(pack=scan.pack._replace(lot=one.lot))))
            if one.unit.registration.is_listed
            else one
            for one in facts.lookalikes
        )
        facts.lookalikes = tuple(lookalikes)
    return decide(facts, scan.pack, now, audience)


def _rehearsed(unit: KnownUnit, scan: Sighting) -> KnownUnit:
    """A copy of the unit, with this scan added."""
    copy = unit.copy()
    copy.state.add(scan, unit.registration.policy.max_shoppers)
    if copy.state.needs_rebuilding:
        saving.rebuild([copy], [(copy.state.last_number, scan._replace(key=unit.key))])
    return copy


def record(scans: Sequence[Sighting]) -> list[Verdict]:
    """Record all of these scans or none. A scanner's slip is left out, and its verdict says so.

    While one unit is locked, the others are let go between tries, so that their own scans can pass.
    """
    return timeouts.in_tries(lambda: record_each(scans), BATCH_SECONDS)


def record_each(scans: Sequence[Sighting]) -> list[Verdict]:
    """Each verdict counts its own scan and those before it in the list."""
    verdicts = dict(as_stored(scans))
    return [verdicts[index] for index in range(len(scans))]


def as_stored(scans: Sequence[Sighting]) -> Iterator[tuple[int, Verdict]]:
    """Each scan's index and verdict, once it is stored. After an error, the others are not."""
    verdicts, overtaken = _attempt(scans)
    yield from ((index, verdicts[index]) for index, scan in enumerate(scans) if scan.key not in overtaken)
    # Two scans of one unit rarely meet, so the lock is taken only once they have.
    is_alone = bool(overtaken) and not connection.in_atomic_block
    for shard in shards.of(overtaken):
        locked = set(shard.keys)
        again = [index for index, scan in enumerate(scans) if scan.key in locked]
        with transaction.atomic(savepoint=False):
            writing.lock(locked)
            verdicts, _ = _attempt([scans[index] for index in again], is_alone=is_alone)
        yield from zip(again, verdicts, strict=True)


def _attempt(
    scans: Sequence[Sighting], *, is_caught_up: bool = False, is_alone: bool = False
) -> tuple[list[Verdict], set[str]]:
    """The verdicts, and the units whose scans were not stored because another scan came first."""
    loaded = Loaded(scans)
    chained = [scan for scan in scans if loaded.units[scan.key].state.chain.latest and scan.retailer]
    late = [scan for scan in chained if scan.at <= loaded.units[scan.key].state.chain.latest]
    if late and not is_caught_up:
        return _attempt_late(scans, late)
    verdicts, latest, new_scans = _add_all(scans, loaded)
    loaded.save_senders()
    with transaction.atomic(savepoint=False) if chained else nullcontext():
        last_verdicts = {key: verdicts[n] for key, n in latest.items()}
        overtaken = saving.save(
            loaded.units, latest, last_verdicts, new_scans, is_alone=is_alone and not chained
        )
        if chained:
            _touch(chained, {scan.key: verdict for scan, verdict in zip(scans, verdicts, strict=True)})
    return verdicts, overtaken


@transaction.atomic(savepoint=False)
def _attempt_late(scans: Sequence[Sighting], late: Sequence[Sighting]) -> tuple[list[Verdict], set[str]]:
    """A sale that is uploaded late shows that its unit was not on the pallet that has moved on since.

    What follows from that is worked out first, so that the sale is not held against the unit even briefly.
    """
    writing.lock({scan.key for scan in scans})
    receipts = store.Receipts(late)
    differences.write({scan.key for scan in late}, [scan for scan in late if not receipts.has(scan)])
    return _attempt(scans, is_caught_up=True)


def _touch(scans: Sequence[Sighting], verdicts: Mapping[str, Verdict]) -> None:
    urgent: dict[str, list[Sighting]] = defaultdict(list)
    for scan in scans:
        if awaits_reconciling(scan, verdicts[scan.key]):
            urgent[scan.retailer].append(scan)
    for retailer, own in urgent.items():
        backlog_of(retailer).touch({scan.key for scan in own}, since=min(scan.at for scan in own))
    LATER.touch({scan.key for scan in scans}.difference(scan.key for own in urgent.values() for scan in own))


def awaits_reconciling(scan: Sighting, verdict: Verdict) -> bool:
    """Whether the caller must finish its backlog: a case's units get its scan, and a void may take it."""
    may_be_voided = scan.kind == SHIPPING and scan.at <= verdict.chain.latest
    return bool(scan.retailer) and (verdict.holds_units or may_be_voided)


def backlog_of(retailer: str) -> Backlog:
    return Backlog("scans", retailer)


def _add_all(
    scans: Sequence[Sighting], loaded: Loaded
) -> tuple[list[Verdict], dict[str, int], list[store.NewScan]]:
    """The verdicts, the index of each changed unit's last new scan, and the scans to store."""
    # After the load: a replay that lands later than this check has also changed the unit's version.
    receipts, now = store.Receipts(scans), time.time()
    verdicts, latest, numbers = [], dict[str, int](), dict[int, int]()
    for index, scan in enumerate(scans):
        facts = loaded.facts_for(scan)
        state = facts.unit.state
        if receipts.has(scan) or (scan.is_visit and state.has_just_seen(scan.shopper, scan.at)):
            verdicts.append(_verdict(replace(facts, slip=""), scan, now))
            continue
        loaded.note_sender(scan, facts)
        if not facts.slip:
            receipts.add(scan)
            state.add(scan, facts.unit.registration.policy.max_shoppers)
            latest[scan.key], numbers[index] = index, state.last_number
        verdicts.append(_verdict(facts, scan, now))
    added = ((number, scans[index]) for index, number in numbers.items())
    for key in saving.rebuild([loaded.units[key] for key in latest], added):
        scan = scans[latest[key]]
        verdicts[latest[key]] = _verdict(replace(loaded.facts_for(scan), slip=""), scan, now)
    return verdicts, latest, [(number, scans[index], verdicts[index]) for index, number in numbers.items()]
