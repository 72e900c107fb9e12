"""Which sales still stand, once returns have cancelled theirs."""

from collections.abc import Iterable

from resolver.verdicts.sightings import REPEAT_SECONDS, RETURN_RANK, SALE_RANK, Event

# One sale: its scan, and the repeats that followed at the same till within minutes.
Sale = list[Event]


def standing_sales(events: Iterable[Event]) -> list[Sale]:
    sales: list[Sale] = []
    previous = None
    for event in events:
        if event.rank == SALE_RANK:
            if previous and _repeats(previous, event):
                sales[-1].append(event)
            else:
                sales.append([event])
            previous = event
        elif event.rank == RETURN_RANK:
            own = [n for n, sale in enumerate(sales) if sale[0].who == event.who]
            if own:
                del sales[own[-1]]
                previous = previous if own[-1] < len(sales) else None
    return sales


def _repeats(earlier: Event, later: Event) -> bool:
    return (
        later.at - earlier.at <= REPEAT_SECONDS and later.place == earlier.place and later.who == earlier.who
    )


def since_dismissal(events: list[Event], scans_then: int) -> list[Event]:
    """A dismissal explains all that was known then, except that the unit was last sold where it was."""
    explained = standing_sales(event for event in events if event.number <= scans_then)
    return sorted([*(explained[-1] if explained else ()), *(e for e in events if e.number > scans_then)])
