"""Finds two sightings that no airliner could join.

Sightings are never taken back, so each new one is compared once and the result is kept.
"""

from collections.abc import Iterable
from typing import NamedTuple

from resolver.verdicts.places import distance_km
from resolver.verdicts.sightings import CONSUMER_RANK, Event

AIRLINER_KMH = 1000
CLOCK_SLACK_HOURS = 0.25
# A phone's position is rough, and is stored rougher.
SHOPPER_SLACK_KM = 25
WITNESSES = 3
WITNESS_RADIUS_KM = 100


class Journey(NamedTuple):
    end: Event
    start: Event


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


def by_retailer(new: Event, events: list[Event], positions: list[Event]) -> Journey | None:
    rivals = [event for event in events if has_position(event) and _too_far(new, event)]
    return _latest((new, rival) for rival in (*rivals, _contradicting(new, positions)))


def by_shopper(new: Event, events: list[Event], positions: list[Event]) -> Journey | None:
    """`positions` includes the new one. Each witness's own journey must be impossible."""
    near = [position for position in positions if km_between(new, position) <= 2 * WITNESS_RADIUS_KM]
    if not _borne_out(near):
        return None
    pairs = [(e, _contradicting(e, near)) for e in events if has_position(e) and _too_far(new, e)]
    elsewhere = [position for position in positions if _too_far(new, position)]
    if _borne_out(elsewhere):
        here = _borne_out([position for position in near if _contradicting(position, elsewhere)])
        pairs += [(here, _contradicting(here, elsewhere))] if here else []
    return _latest(pairs)
