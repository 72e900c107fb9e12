"""Finds two sightings that no airliner could join.

Each new one is compared once and the result is kept, until a retraction takes one back.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from resolver.decisions.places import distance_km
from resolver.decisions.sightings import CONSUMER_RANK, Event

AIRLINER_KMH = 1000
CLOCK_SLACK_HOURS = 0.25
# A phone's position is rough, and is stored rougher.
SHOPPER_SLACK_KM = 25
WITNESSES = 3
WITNESS_RADIUS_KM = 100
# So many addresses need no witnesses, if each contradicts all the others.
SCATTERED = 4
# In a whole history, each position is compared with this many that are next to it in time.
MOST_COMPARED = 50


class Journey(NamedTuple):
    end: Event
    start: Event
    # The number of the latest scan that made a journey, which a dismissal may or may not have covered.
    scan: int = 0


def has_position(event: Event) -> bool:
    """A receiver with no fix often reports 0, 0."""
    return bool(event.lat or event.lon)


def km_between(a: Event, b: Event) -> float:
    return distance_km(a.lat or 0, a.lon or 0, b.lat or 0, b.lon or 0)


def _too_far(a: Event, b: Event) -> bool:
    reach = AIRLINER_KMH * (abs(a.at - b.at) / 3600 + CLOCK_SLACK_HOURS)
    if reach > 20_040 or (a.lat == b.lat and a.lon == b.lon) or (a.gln and a.gln == b.gln):
        return False
    return km_between(a, b) > reach + SHOPPER_SLACK_KM * (a.rank, b.rank).count(CONSUMER_RANK)


def _borne_out(positions: list[Event]) -> Event | None:
    """The latest position that has enough different addresses near it."""
    if len({position.who for position in positions}) < WITNESSES:
        return None
    for position in sorted(positions, reverse=True):
        if len({p.who for p in positions if km_between(position, p) <= WITNESS_RADIUS_KM}) >= WITNESSES:
            return position
    return None


def _contradicting(sighting: Event, positions: list[Event]) -> Event | None:
    return _borne_out([position for position in positions if _too_far(sighting, position)])


def _latest(pairs: Iterable[tuple[Event | None, Event | None]]) -> Journey | None:
    return max((Journey(max(a, b), min(a, b)) for a, b in pairs if a and b), default=None)


def later(known: Journey | None, found: Journey | None, scan: int) -> Journey | None:
    """`scan` is the number of the one that found it, or 0 if that only repeats another."""
    if found is None:
        return known
    number = scan or (known.scan if known else max(found.end.number, found.start.number))
    return max(found, known or found)._replace(scan=number)


def to(new: Event, events: Sequence[Event]) -> Journey | None:
    """Look for an impossible journey from another retailer's scan to this one."""
    rival = next((event for event in reversed(events) if has_position(event) and _too_far(new, event)), None)
    return _latest([(new, rival)]) if rival else None


def against_shoppers(new: Event, positions: list[Event]) -> Journey | None:
    return _latest([(new, _contradicting(new, positions))]) if positions else None


def among(events: Sequence[Event]) -> Journey | None:
    """Like `to`, for a scan that arrived late and has neighbours on both sides in time."""
    placed = [event for event in events if has_position(event)]
    lats, lons = [event.lat or 0 for event in placed], [event.lon or 0 for event in placed]
    if not placed or (max(lats) - min(lats) + max(lons) - min(lons)) * 112 < AIRLINER_KMH * CLOCK_SLACK_HOURS:
        return None
    nearest: dict[tuple[object, ...], Event] = {}
    for event in reversed(placed):
        if found := to(event, list(nearest.values())):
            return later(None, found, 0)
        nearest.pop((event.gln, event.lat, event.lon), None)
        nearest[event.gln, event.lat, event.lon] = event
        if len(nearest) > MOST_COMPARED:
            del nearest[next(iter(nearest))]
    return None


def with_shoppers(events: Sequence[Event], positions: list[Event]) -> Journey | None:
    found = None
    for position in positions:
        found = later(found, by_shopper(position, events, positions), position.number)
    return found


def rests_on(journey: Journey | None, numbers: Collection[int]) -> bool:
    """Whether a journey was found, and it rests only on these retailers' scans."""
    return journey is not None and all(
        event.rank == CONSUMER_RANK or event.number in numbers for event in (journey.end, journey.start)
    )


def _all_apart(one: Event, positions: list[Event], count: int) -> list[Event]:
    """That many positions, from other addresses, that contradict this one and each other. Else none."""
    if len(positions) < count:
        return []
    rivals = [position for position in positions if position.who != one.who and _too_far(one, position)]
    if count == 1:
        return rivals[-1:]
    for index, rival in enumerate(rivals):
        if others := _all_apart(rival, rivals[index + 1 :], count - 1):
            return [rival, *others]
    return []


def by_shopper(new: Event, events: Sequence[Event], positions: list[Event]) -> Journey | None:
    """`positions` includes the new one. Each witness's own journey must be impossible."""
    if rivals := _all_apart(new, positions, SCATTERED - 1):
        return _latest([(new, rivals[-1])])
    near = [position for position in positions if km_between(new, position) <= 2 * WITNESS_RADIUS_KM]
    if not _borne_out(near):
        return None
    pairs = [(e, _contradicting(e, near)) for e in events if has_position(e) and _too_far(new, e)]
    elsewhere = [position for position in positions if _too_far(new, position)]
    if _borne_out(elsewhere):
        here = _borne_out([position for position in near if _contradicting(position, elsewhere)])
        pairs += [(here, _contradicting(here, elsewhere))] if here else []
    return _latest(pairs)
