"""The one function that gives a unit's scans and blocks, from the facts about it and its containers."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf, nextafter
from typing import NamedTuple

from resolver.decisions.chain import repeats
from resolver.decisions.chain.facts import (
    BLOCK,
    LIFT,
    LOOSE,
    OWN_GOODS,
    RETURNED,
    SCANS,
    STATEMENT,
    VOID_SHIPPING,
    Fact,
)
from resolver.decisions.chain.whereabouts import ANYONE, Chain, Link, Whereabouts
from resolver.decisions.sales import standing_sales
from resolver.decisions.sightings import KINDS, RECEIVING, RETURN, SALE, SHIPPING, VOID, Event

# The kinds of scan that reach what a container holds.
MOVING = (RECEIVING, SHIPPING, RETURN, RETURNED)
# A time that no scan has, and that JSON can hold.
FOR_EVER = 1e12


class Reached(NamedTuple):
    fact: Fact
    # The container that the fact names, or blank if it names the unit.
    via: str = ""
    # Whether its sender held the unit then.
    by_holder: bool = False


class Stay(NamedTuple):
    """A later fact about the container cannot concern the unit."""

    until: float
    # Those for whom the unit was ever inside it.
    viewers: frozenset[str]


@dataclass(slots=True)
class Trace:
    # Each in the order of time. A RETURNED has become the scan that it turned out to be.
    scans: list[Reached] = field(default_factory=list)
    blocks: list[Reached] = field(default_factory=list)
    # By retailer, the lot and dates in the supplier's files that it has forwarded.
    forwarded: dict[str, tuple[str, str]] = field(default_factory=dict)
    # By container.
    stays: dict[str, Stay] = field(default_factory=dict)
    # Whether it is a case. What is said of a pallet goes to the units in its cases, and not to the cases.
    is_case: bool = False
    # Whether anyone, even a stranger, has said that something is in it.
    holds_units: bool = False
    # A till's scan up to this time may change the rest. It is 0 if only tills have ever had the unit.
    latest: float = 0


def trace(key: str, chain: Chain) -> Trace:
    """The result depends only on which facts there are. Those that were declared in error are not given."""
    found, where = Trace(is_case=is_case(key, chain)), Whereabouts(key, chain)
    reached = list(_walk(where, found))
    found.scans = _standing_scans([one for one in reached if one.fact.kind in (*SCANS, VOID_SHIPPING)], chain)
    found.blocks = _standing_blocks(reached, where)
    found.forwarded, found.holds_units = _forwarded(reached, where), bool(chain.history(key).fillings)
    times = [fact.at for fact in chain.history(key).facts if not fact.is_tills]
    found.latest = max(1, *times, *(one.fact.at for one in reached if one.via)) if times else 0
    if found.scans and found.scans[-1].fact.detail == LOOSE:
        # A till's scan may take its place, however much later that comes.
        found.latest = FOR_EVER
    return found


def way_out(key: str, chain: Chain, container: str, scan: Fact) -> list[str] | None:
    """The containers from the unit outwards to this one, or None if this scan of it would miss the unit."""
    where = Whereabouts(key, chain)
    for _ in _walk(where, Trace(), until=scan.at):
        pass
    for after_moves in (True,) if scan.kind == SHIPPING else (False, True):
        links = where.links(scan.sender, scan.at, after_moves=after_moves)
        for depth, link in enumerate(links):
            if link.container == container and link.carries(scan):
                return [inner.container for inner in links[: depth + 1]]
    return None


def is_case(key: str, chain: Chain) -> bool:
    """A stranger cannot turn a unit into one by saying that something is in it."""
    history, owners = chain.history(key), chain.owners_of(key)
    if owners:
        return any(fact.sender in owners for fact in history.fillings)
    packers = {packing.sender for packing in history.packings}
    return any(fact.detail == OWN_GOODS or fact.sender in packers for fact in history.fillings)


def _walk(where: Whereabouts, found: Trace, until: float = inf) -> Iterator[Reached]:
    """Step from each instant to the next at which the unit, or a container that holds it, has a fact."""
    chain, at, around = where.chain, -inf, set[str]()
    while True:
        at = min(chain.history(key).first_time_after(at) for key in (where.key, *around))
        if at == inf or at > until:
            break
        yield from _at_instant(where, at, around, skips_containers=found.is_case)
        next_moment = nextafter(at, inf)
        views = {ANYONE: where.links(ANYONE, next_moment, after_moves=False)}
        while unasked := where.strangers - views.keys():
            views |= {viewer: where.links(viewer, next_moment, after_moves=False) for viewer in unasked}
        before, around = around, {link.container for links in views.values() for link in links}
        _note_stays(found, views, at, before | where.consulted)
        where.consulted.clear()
        # What the moves of this instant have put around it.
        if around - before:
            yield from _at_instant(where, at, around - before, skips_containers=found.is_case, with_own=False)


def _note_stays(found: Trace, views: dict[str, list[Link]], at: float, ended: set[str]) -> None:
    for container in ended:
        found.stays[container] = Stay(
            at, found.stays[container].viewers if container in found.stays else frozenset()
        )
    for viewer, links in views.items():
        for link in links:
            known = found.stays[link.container].viewers if link.container in found.stays else frozenset()
            found.stays[link.container] = Stay(inf, known | {viewer})


def _at_instant(
    where: Whereabouts, at: float, around: set[str], *, skips_containers: bool, with_own: bool = True
) -> Iterator[Reached]:
    """A container is received before the moves of the same instant, or after them. It is shipped after."""
    chain = where.chain
    named = [(fact, "") for fact in chain.history(where.key).at(at)] if with_own else []
    for container in () if skips_containers else around:
        named += [(fact, container) for fact in chain.history(container).at(at) if _reaches_inside(fact)]
    for fact, via in sorted(named, key=lambda pair: (pair[0].order(), pair[1])):
        is_in_its_rights = (fact.is_tills and not via) or where.may_handle(fact.sender)
        if is_in_its_rights and (not via or _is_inside(where, via, fact)):
            if RECEIVING in (fact.kind, fact.detail):
                where.receivings.append(fact)
            yield Reached(fact, via, fact.kind == BLOCK and where.is_holder(fact.sender, at))


def _reaches_inside(fact: Fact) -> bool:
    return fact.kind in MOVING or fact.kind == VOID_SHIPPING or fact.reaches_inside


def _is_inside(where: Whereabouts, container: str, fact: Fact) -> bool:
    return any(
        link.container == container and link.carries(fact)
        for after_moves in ((True,) if fact.kind == SHIPPING else (False, True))
        for link in where.links(fact.sender, fact.at, after_moves=after_moves)
    )


def _standing_scans(reached: list[Reached], chain: Chain) -> list[Reached]:
    scans: list[Reached] = []
    for one in _once_each(reached):
        if one.fact.kind == RETURNED:
            kind = RETURN if _has_sold(one.fact.sender, scans) else one.fact.detail
            one = one._replace(fact=one.fact._replace(kind=kind, detail=""))
        if one.fact.kind:
            scans.append(one)
    scans = _once_each(scans) if any(one.fact.kind == RETURNED for one in reached) else scans
    facts = [one.fact for one in scans]
    gone = repeats.repeated(facts) | repeats.voided(facts)
    return [
        one
        for one in scans
        if one.fact.kind != VOID_SHIPPING
        and one.fact not in gone
        and not (one.via and one.fact in chain.history(one.via).voided)
    ]


def _once_each(reached: list[Reached]) -> list[Reached]:
    """One event may name the unit and its pallet, and a till may give one event id to both."""

    def event_of(fact: Fact) -> tuple[object, ...]:
        return fact.sender, fact.kind, fact.gln, fact.event_id or fact.digest or id(fact)

    chosen: dict[tuple[object, ...], Reached] = {}
    for one in sorted(reached, key=lambda one: (bool(one.via), not one.fact.is_tills)):
        chosen.setdefault(event_of(one.fact), one)
    return sorted(chosen.values(), key=lambda one: (one.fact.order(), one.via))


def _has_sold(sender: str, earlier: list[Reached]) -> bool:
    """Whether a sale of its own stands."""
    own = (one.fact for one in earlier if one.fact.sender == sender and one.fact.kind in (SALE, RETURN, VOID))
    events = [
        Event(fact.at, KINDS.index(fact.kind), sender, fact.gln, number, fact.gln, fact.lat, fact.lon)
        for number, fact in enumerate(own)
    ]
    return bool(standing_sales(events))


def _standing_blocks(reached: list[Reached], where: Whereabouts) -> list[Reached]:
    """Only its own sender lifts a block. An owner's later commissioning counts as a sellable disposition."""
    standing: dict[tuple[int, str], Reached] = {}
    for one in reached:
        fact = one.fact
        if fact.kind == BLOCK:
            standing.setdefault((fact.digest, fact.detail), one)
        elif fact.kind == LIFT or (fact.kind == STATEMENT and fact.sender in where.owners):
            standing = {name: block for name, block in standing.items() if not fact.lifts(block.fact)}
    return list(standing.values())


def _forwarded(reached: list[Reached], where: Whereabouts) -> dict[str, tuple[str, str]]:
    """The lot and dates that each retailer forwarded. A later value replaces an earlier one."""
    found: dict[str, tuple[str, str]] = {}
    for fact, _, _ in reached:
        if fact.kind == STATEMENT and fact.sender not in where.owners:
            lot, dates = found.get(fact.sender, ("", ""))
            found[fact.sender] = fact.lot or lot, fact.dates or dates
    return found
