"""What a unit's sales and receivings show of a second pack. A return explains only what comes after it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from resolver.decisions.places import differ, is_near
from resolver.decisions.sales import Sale, sales_in
from resolver.decisions.sightings import RECEIVING_RANK, REPEAT_SECONDS, SALE_RANK, SHIPPING_RANK, Event

SALES_AT_ONE_PLACE = 4
RECEIVING_PLACES, RECEIVING_SECONDS = 4, 6 * 3600


class Sign(NamedTuple):
    scan: Event
    # The sale that still stood, or the receiving at the first of the places.
    prior: Event


class Signs(NamedTuple):
    """The latest evidence of each kind that a unit's scans show."""

    sold_elsewhere: Sign | None = None
    restocked: Sign | None = None
    sold_again: Sign | None = None
    received_widely: Sign | None = None

    @classmethod
    def load(cls, stored: list[Any]) -> "Signs":
        return cls(*(pair and Sign(Event(*pair[0]), Event(*pair[1])) for pair in stored))

    def with_later(self, other: "Signs") -> "Signs":
        return Signs(*(max(a, b) if a and b else a or b for a, b in zip(self, other, strict=True)))


NO_SIGNS = Signs()


def signs_in(events: Sequence[Event]) -> Signs:
    if len(events) < 2:
        return NO_SIGNS
    sales = sales_in(events)
    return Signs(
        _sold_elsewhere(events, sales),
        _restocked(events, sales),
        _sold_again(sales),
        _received_widely(events),
    )


def _sold_elsewhere(events: Sequence[Event], sales: list[Sale]) -> Sign | None:
    if len({sale.scans[0].place for sale in sales}) < 2:
        return None
    sale_of = {scan.number: sale for sale in sales for scan in sale.scans}
    # The latest last. Those that have ended are dropped as they come to the top.
    earlier: list[tuple[Event, Sale]] = []
    found = None
    for scan in (event for event in events if event.rank == SALE_RANK and event.place):
        sale = sale_of[scan.number]
        while earlier and _is_superseded(*earlier[-1], scan, sale):
            earlier.pop()
        for prior, prior_sale in reversed(earlier):
            # At one and the same time, either may have been the first.
            is_in_order = prior.at < scan.at or sale.stood_at(scan.at)
            if is_in_order and prior_sale.stood_at(scan.at) and differ(prior.place, scan.place):
                found = Sign(scan, prior)
                break
        earlier.append((scan, sale))
    return found


def _is_superseded(prior: Event, prior_sale: Sale, scan: Event, sale: Sale) -> bool:
    outlasts_it = prior.place == scan.place and sale.ended_at >= prior_sale.ended_at
    return not prior_sale.stood_at(scan.at) or (outlasts_it and sale.stood_at(scan.at))


def _restocked(events: Sequence[Event], sales: list[Sale]) -> Sign | None:
    waiting = sales[::-1]
    longest: Sale | None = None
    found = None
    for scan in (event for event in events if event.rank == RECEIVING_RANK):
        while waiting and waiting[-1].scans[0].at < scan.at:
            sale = waiting.pop()
            longest = sale if longest is None or sale.ended_at >= longest.ended_at else longest
        if longest and longest.stood_at(scan.at):
            found = Sign(scan, longest.scans[0])
    return found


def _sold_again(sales: list[Sale]) -> Sign | None:
    standing: dict[str, list[Sale]] = defaultdict(list)
    found = None
    for sale in sales if len(sales) >= SALES_AT_ONE_PLACE else ():
        scan = sale.scans[0]
        here = standing[scan.place]
        if here and scan.at - here[-1].scans[0].at <= REPEAT_SECONDS and here[-1].stood_at(scan.at):
            continue
        here[:] = [earlier for earlier in here if earlier.stood_at(scan.at)]
        if scan.place and len(here) + 1 >= SALES_AT_ONE_PLACE:
            found = Sign(scan, here[-1].scans[-1])
            here.remove(min(here, key=lambda earlier: earlier.ended_at))
        here.append(sale)
    return found


def _received_widely(events: Sequence[Event]) -> Sign | None:
    # The latest receiving at each of the last few places, the earliest first.
    places: list[Event] = []
    found = None
    for scan in events:
        if scan.rank == SHIPPING_RANK:
            places = []
        elif scan.rank == RECEIVING_RANK and scan.is_placed:
            recent = (other for other in places if scan.at - other.at <= RECEIVING_SECONDS)
            places = [*(other for other in recent if not is_near(scan, other)), scan][-RECEIVING_PLACES:]
            if len(places) == RECEIVING_PLACES:
                found = Sign(scan, places[0])
    return found
