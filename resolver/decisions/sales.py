"""For how long each sale stood, once returns and voids have cancelled theirs."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from resolver.decisions.places import is_at
from resolver.decisions.sightings import REPEAT_SECONDS, RETURN_RANK, SALE_RANK, VOID_RANK, Event

# How far two tills' clocks may differ.
CLOCK_SECONDS = 900


@dataclass(slots=True, eq=False)
class Sale:
    # Its scan, and the repeats that followed at the same place within minutes of it.
    scans: list[Event]
    # When it was returned. A voided sale ends before it begins.
    ended_at: float = inf

    def stood_at(self, at: float) -> bool:
        """Whether the sale certainly still stood at this later time, allowing for wrong clocks."""
        return self.ended_at > at + CLOCK_SECONDS


class Receipts:
    """One retailer's sales and returns, taken in order."""

    def __init__(self) -> None:
        self.standing: list[Sale] = []
        self.open_to_repeats: dict[str, Sale] = {}
        self.last_return: Event | None = None
        # A return that found nothing to cancel. A slow till may have dated it before its own sale.
        self.early_return: Event | None = None

    def sell(self, scan: Event) -> Sale | None:
        """Add a sale and return it, or None if it only repeats the last one."""
        self.last_return = None
        earlier = self.open_to_repeats.get(scan.place)
        if earlier and scan.at - earlier.scans[0].at <= REPEAT_SECONDS:
            earlier.scans.append(scan)
            return None
        sale = self.open_to_repeats[scan.place] = Sale([scan])
        early = self.early_return
        if early and scan.at - early.at <= CLOCK_SECONDS and _may_be_at(early, scan):
            sale.ended_at, self.early_return = scan.at, None
        else:
            self.standing.append(sale)
        return sale

    def take_back(self, scan: Event) -> None:
        is_repeat, self.last_return = _repeats(self.last_return, scan), scan
        if is_repeat:
            return
        if not self.standing:
            self.early_return = scan
            return
        here = (sale for sale in reversed(self.standing) if is_at(scan, sale.scans[0]))
        sale = next(here, self.standing[-1])
        sale.ended_at = scan.at
        self.standing.remove(sale)
        self.open_to_repeats = {place: s for place, s in self.open_to_repeats.items() if s is not sale}


def sales_in(events: Sequence[Event]) -> list[Sale]:
    """The sales that these scans amount to, the earliest first."""
    voided, sales = voided_in(events), []
    receipts: dict[str, Receipts] = defaultdict(Receipts)
    for event in _in_turns(events):
        if event.number in voided:
            sales.append(Sale([event], -inf))
        elif event.rank == SALE_RANK:
            sales += filter(None, [receipts[event.who].sell(event)])
        elif event.rank == RETURN_RANK:
            receipts[event.who].take_back(event)
    return sales


def standing_sales(events: Sequence[Event]) -> list[Sale]:
    return [sale for sale in sales_in(events) if sale.ended_at == inf]


def _in_turns(events: Sequence[Event]) -> Sequence[Event]:
    """Sales and returns that carry one receipt's time are taken to alternate."""
    returned_at = {event.at for event in events if event.rank == RETURN_RANK}
    if not any(event.rank == SALE_RANK and event.at in returned_at for event in events):
        return events
    seen, turns = Counter[tuple[object, ...]](), {}
    for event in events:
        alike = (event.at, event.rank, event.who, event.gln)
        turns[event.number] = seen[alike]
        seen[alike] += 1
    return sorted(events, key=lambda event: (event.at, turns[event.number]))


def voided_in(events: Sequence[Event]) -> set[int]:
    """The numbers of the sales' scans that did not go through. A void takes one line off a receipt."""
    voids = [event for event in events if event.rank == VOID_RANK]
    if not voids:
        return set()
    lines = [event for event in events if event.rank == SALE_RANK]
    by_reference = defaultdict(list)
    for line in lines:
        by_reference[line.who, line.reference].append(line)
    named = (_named_by(void, by_reference[void.who, void.reference]) for void in voids if void.reference)
    voided = {line.number for found in named for line in found}
    last_voids: dict[str, Event] = {}
    for void in voids:
        is_repeat, last_voids[void.who] = _repeats(last_voids.get(void.who), void), void
        if not void.reference:
            own = [line for line in lines if line.who == void.who and line.number not in voided]
            voided.update(line.number for line in _meant_by(void, own, is_repeat=is_repeat))
    return voided


def _named_by(void: Event, lines: list[Event]) -> list[Event]:
    """Two shops of a chain may have used one receipt number. The void's own shop goes first."""
    return [line for line in lines if line.gln == void.gln] or lines[-1:]


def _meant_by(void: Event, lines: list[Event], *, is_repeat: bool) -> list[Event]:
    """That shop's latest line, or none. A void that is beeped twice does not reach back to an older sale."""
    before = next(([line] for line in reversed(lines) if line.at <= void.at and _may_be_at(void, line)), [])
    if before and void.at - before[0].at <= CLOCK_SECONDS:
        return before
    if is_repeat:
        return []
    soon = (line for line in lines if 0 < line.at - void.at <= CLOCK_SECONDS)
    return next(([line] for line in soon if _may_be_at(void, line)), before)


def _may_be_at(a: Event, b: Event) -> bool:
    return not (a.is_placed and b.is_placed) or is_at(a, b)


def _repeats(earlier: Event | None, later: Event) -> bool:
    return earlier is not None and later.at - earlier.at <= REPEAT_SECONDS and _may_be_at(earlier, later)


def since_dismissal(events: Sequence[Event], scans_then: int) -> Sequence[Event]:
    """A dismissal explains all that was known then, except that the unit was last sold where it was."""
    if not scans_then:
        return events
    explained = standing_sales([event for event in events if event.number <= scans_then])
    last = max(explained, key=lambda sale: sale.scans[-1].at).scans if explained else []
    numbers = {scan.number for scan in last}
    return [event for event in events if event.number > scans_then or event.number in numbers]
