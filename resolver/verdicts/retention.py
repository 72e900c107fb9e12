"""Keeps a unit's retail history short, without losing what its verdict rests on."""

from resolver.verdicts.sales import standing_sales
from resolver.verdicts.sightings import RECEIVING_RANK, REPEAT_SECONDS, RETURN_RANK, Event

MAX_EVENTS = 24
# A return can reach back to any sale, so a history that has one is kept much longer.
MAX_EVENTS_WITH_RETURNS = 500
PLACES_KEPT = 8
SALES_KEPT = 5


def make_room(events: list[Event]) -> None:
    if len(events) <= MAX_EVENTS:
        return
    if len(events) > MAX_EVENTS_WITH_RETURNS or all(event.rank != RETURN_RANK for event in events):
        del events[_middle_repeat(events) or _oldest_spare(events)]


def _middle_repeat(events: list[Event]) -> int:
    """A scan between two like it that are themselves minutes apart says nothing new. 0 if there is none."""
    for n in range(len(events) - 2, 0, -1):
        before, middle, after = events[n - 1 : n + 2]
        if after.at - before.at <= REPEAT_SECONDS and middle.rank != RETURN_RANK:
            likeness = {(event.rank, event.who, event.place) for event in (before, middle, after)}
            if len(likeness) == 1:
                return n
    return 0


def _oldest_spare(events: list[Event]) -> int:
    sales = [sale[-1] for sale in standing_sales(events)]
    by_place = {sale.place: sale for sale in sales}
    received = [event for event in events if event.rank == RECEIVING_RANK]
    kept = {*sales[:1], *sales[-SALES_KEPT:], *sorted(by_place.values())[-PLACES_KEPT:], *received[-1:]}
    return next(n for n, event in enumerate(events) if event not in kept)
