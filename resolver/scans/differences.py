"""Writes the difference between what the facts say of some units and what is stored."""

import time
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from closient.lib.db import sql
from resolver.decisions.bans import NO_CAUTIONS
from resolver.decisions.chain.facts import Fact
from resolver.decisions.chain.tracing import Trace, trace
from resolver.decisions.facts import Facts
from resolver.decisions.keys import gtin_of, is_lot, is_unit
from resolver.decisions.reasons import Audience
from resolver.decisions.sightings import SHIPPING, Sighting
from resolver.decisions.state import ChainNotes, Withdrawal
from resolver.decisions.verdict import Verdict, decide
from resolver.goods.chain import store as chain
from resolver.goods.chain.touching import LATER
from resolver.goods.registry import event_blocks
from resolver.models import Scan
from resolver.scans import removing, saving, tracing
from resolver.units import bans, store
from resolver.units.reading import StoredUnit

_WHY_REMOVED = "Later news shows that it was not in the container, or its event was voided or declared wrong."
_STORED = """
    SELECT unit_id, number, is_derived, replace(retailer_id::text, '-', ''), kind,
        date_part('epoch', scanned_at), gln, event_id, container
    FROM resolver_scan WHERE unit_id = ANY(%(keys)s) AND shopper = '' AND (is_derived OR kind = 'shipping')
"""

# A scan's sender, kind, time, GLN, event id and container.
_Identity = tuple[str, str, float, str, str, str]


def write(keys: Collection[str], unstored: Iterable[Sighting] = ()) -> Mapping[str, list[Fact]]:
    """In the caller's transaction. If a unit has got a new stay, it returns the containers' facts."""
    # The locks come before the facts are read, so that older facts are never written over newer ones.
    units = store.read_locked([key for key in keys if is_unit(key)], with_spots=True)
    bans.take_turns({gtin_of(key) for key in keys if is_lot(key)})
    reading = tracing.Reading(keys, unstored)
    traces, stays = dict[str, Trace](), dict[str, chain.StoredStays]()
    for alike, found in reading.each(trace):
        traces |= dict.fromkeys(alike, found)
        stays |= dict.fromkeys(alike, chain.as_stored(found.stays))
    if blocked := event_blocks.set_to(traces, reading.chain).intersection(units):
        units |= store.read_locked(blocked, with_spots=True)
    changed = {key for key, unit in units.items() if _note(unit, traces[key], reading.own[key])}
    new_scans, removed = _follow_scans(units, traces, reading.own)
    if removed:
        removing.tell(units, removed, "", _WHY_REMOVED)
    scanned = {scan.key for _, scan in new_scans}
    verdicts = {
        key: unit.judge() for key, unit in units.items() if unit.state.total_scans or unit.state.marks
    }
    saving.save(
        units,
        changed | scanned | {scan.unit_id for scan in removed},
        {
            key: verdict
            for key, verdict in verdicts.items()
            if key in scanned or _has_news(units[key], verdict)
        },
        [(number, scan, _answer(units[scan.key], scan, verdicts[scan.key])) for number, scan in new_scans],
    )
    return reading.around if chain.set_stays({key: stays[key] for key in units}) else {}


def _answer(unit: StoredUnit, scan: Sighting, own: Verdict) -> Verdict:
    """What its sender's till would be told. With nothing particular to the scan, that is the unit's own."""
    notes = unit.state.chain
    if unit.cautions is NO_CAUTIONS and not (
        notes.withdrawals or notes.forwarded or scan.pack.lot or scan.pack.dates
    ):
        return own
    return decide(Facts(unit, scan.retailer, gln=scan.gln), scan.pack, time.time(), Audience.TILL)


def still_hold(facts: Mapping[str, list[Fact]]) -> bool:
    now = chain.facts_about(facts)
    return all(Counter(now[key]) == Counter(then) for key, then in facts.items())


def _has_news(unit: StoredUnit, verdict: Verdict) -> bool:
    """A block that was made by hand opens a case only when the unit is next scanned."""
    is_by_hand = all(ban.is_by_hand for finding in verdict.evidence for ban in finding.bans)
    return bool(unit.state.marks) or verdict.evidence_types != ["blocked_serial"] or not is_by_hand


def _note(unit: StoredUnit, found: Trace, facts: Sequence[Fact]) -> bool:
    """Put on the unit's row what a till's scan must know of the chain. Tells whether that changed."""
    owners = (unit.registration.owner, *unit.registration.former_owners)
    notes = ChainNotes(
        found.latest,
        found.holds_units,
        tuple(
            Withdrawal(block.fact.sender, block.fact.detail, block.fact.at, block.by_holder)
            for block in found.blocks
            if block.fact.sender not in owners
        ),
        found.forwarded,
    )
    before, unit.state.chain = unit.state.chain, notes
    if notes.holds_units and not before.holds_units and any(fact.is_tills for fact in facts):
        # A till has scanned it as a unit, perhaps after the units in it were done.
        LATER.touch([unit.key], since=0)
    return notes != before


def _follow_scans(
    units: Mapping[str, StoredUnit], traces: Mapping[str, Trace], facts: Mapping[str, list[Fact]]
) -> tuple[list[tuple[int, Sighting]], list[Scan]]:
    """Add the scans that are missing to the units' states, and delete those that no longer follow."""
    stored: dict[str, dict[_Identity, list[int]]] = defaultdict(lambda: defaultdict(list))
    surplus, scanned = [], [key for key, unit in units.items() if unit.state.retail_count]
    for key, number, is_derived, *which in sql.rows(_STORED, keys=sql.array(scanned)) if scanned else ():
        if is_derived:
            stored[key][tuple(which)].append(number)
        elif voided := _voided(tuple(which), traces[key], facts[key]):
            # A till's shipping becomes a fact, so that it can come back if the void is declared wrong.
            chain.add([(tracing.fact_of(tracing.scan_of(units[key].key, voided, "")), [key])])
            surplus.append((key, number))
    missing = []
    for key, unit in units.items():
        for fact, via, _ in traces[key].scans:
            if fact.is_tills and not via:
                continue
            if numbers := stored[key].get(_identity(fact, via)) if key in stored else None:
                numbers.pop()
            else:
                missing.append(tracing.scan_of(unit.key, fact, via))
    surplus += [(key, number) for key, left in stored.items() for some in left.values() for number in some]
    removed = removing.take_out(units, removing.numbered(surplus)) if surplus else []
    new_scans = []
    for scan in missing:
        unit = units[scan.key]
        unit.state.add(scan, unit.registration.policy.max_shoppers)
        new_scans.append((unit.state.last_number, scan))
    saving.rebuild(list(units.values()), new_scans)
    return new_scans, removed


def _identity(fact: Fact, via: str) -> _Identity:
    return fact.sender, fact.kind, fact.at, fact.gln, fact.event_id, via


def _voided(shipping: _Identity, found: Trace, facts: Sequence[Fact]) -> Fact | None:
    """The fact for a till's shipping, if a void has taken it."""
    own = (
        fact for fact in facts if fact.is_tills and fact.kind == SHIPPING and _identity(fact, "") == shipping
    )
    standing = [one.fact for one in found.scans]
    return next((fact for fact in own if fact not in standing), None)
