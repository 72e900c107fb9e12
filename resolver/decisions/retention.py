"""Which retail scans a unit keeps once it has too many. What the others showed is kept as signs."""

from collections import defaultdict
from collections.abc import Sequence

from resolver.decisions.sales import Sale, standing_sales
from resolver.decisions.sightings import RETURN_RANK, SHIPPING_RANK, VOID_RANK, Event
from resolver.decisions.signs import SALES_AT_ONE_PLACE

MAX_EVENTS = 24
PLACES_KEPT = 4


def worth_keeping(events: Sequence[Event]) -> list[Event]:
    """What a later scan will be compared with: the latest standing sales, and the latest positions."""
    by_place: dict[str, list[Sale]] = defaultdict(list)
    for sale in sorted(standing_sales(events), key=lambda sale: sale.scans[-1].order()):
        place = sale.scans[0].place
        by_place[place] = [*by_place.pop(place, []), sale]
    kept: dict[int, Event] = {}
    for sales in [sales for place, sales in by_place.items() if place][-PLACES_KEPT:]:
        # A sale's first scan says until when a beep only repeats it.
        scans = [*(sale.scans[0] for sale in sales[1 - SALES_AT_ONE_PLACE :]), sales[-1].scans[-1]]
        kept |= {scan.number: scan for scan in scans}
    by_position = {(event.lat, event.lon): event for event in events}
    for event in sorted(by_position.values(), key=Event.order)[-PLACES_KEPT:]:
        # As a mere sighting: apart from the scan that it cancels or that cancelled it, it would mislead.
        kept.setdefault(event.number, event._replace(rank=SHIPPING_RANK))
    return sorted(kept.values(), key=Event.order)


def is_reversal(event: Event) -> bool:
    return event.rank in (RETURN_RANK, VOID_RANK)
