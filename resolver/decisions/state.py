"""Everything that a verdict needs to know about one unit's scans, in a bounded size."""

from bisect import insort
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, NamedTuple

from resolver.decisions import journeys, retention
from resolver.decisions.hidden_codes import CodeChecks
from resolver.decisions.journeys import Journey
from resolver.decisions.marks import Marks
from resolver.decisions.packs import dump_date, folded
from resolver.decisions.places import Places, Spot
from resolver.decisions.sales import since_dismissal
from resolver.decisions.sightings import CONSUMER, RECEIVING_RANK, REPEAT_SECONDS, SALE_RANK, Event, Sighting
from resolver.decisions.signs import NO_SIGNS, RECEIVING_SECONDS, Signs, signs_in

SHOPPERS_REMEMBERED = 128
MAX_POSITIONS = 40
MAX_LOTS, MAX_DATES = 4, 8


class Withdrawal(NamedTuple):
    """A retailer has reported the unit as destroyed, stolen or the like."""

    retailer: str
    reason: str
    at: float
    by_holder: bool


class ChainNotes(NamedTuple):
    """What the reconciler leaves on a unit's row. The fields are a Trace's, in the stored order."""

    latest: float = 0
    holds_units: bool = False
    withdrawals: tuple[Withdrawal, ...] = ()
    forwarded: Mapping[str, tuple[str, str]] = {}

    @classmethod
    def load(cls, stored: list[Any]) -> "ChainNotes":
        latest, holds_units, withdrawals, forwarded = stored
        by_retailer = {retailer: (lot, dates) for retailer, (lot, dates) in forwarded.items()}
        return cls(latest, holds_units, tuple(Withdrawal(*one) for one in withdrawals), by_retailer)


UNCHAINED = ChainNotes()


@dataclass(slots=True)
class UnitState:
    total_scans: int = 0
    retailer_scans: int = 0
    consumer_scans: int = 0
    retail_places: int = 0
    first_seen: float | None = None
    retracted_scans: int = 0

    # Retailers' scans, in order: all of them, or once there are too many, those worth keeping.
    events: list[Event] = field(default_factory=list)
    # Filled once scans are dropped: what all scans showed since the start (0), and since each dismissal.
    signs: dict[int, Signs] = field(default_factory=dict)
    has_reversals: bool = False
    # Not stored. It is set when judging a new scan needs the unit's whole history.
    needs_rebuilding: bool = False

    shopper_count: int = 0
    # The latest shoppers, oldest first, with the second of each one's last scan.
    shoppers: dict[str, int] = field(default_factory=dict)
    positions: list[Event] = field(default_factory=list)
    retail_journey: Journey | None = None
    shoppers_journey: Journey | None = None
    harvested_at: float = 0
    marks: Marks = field(default_factory=dict)
    # The lots and the dates that retailers have read on it, each with its first scan's number.
    lots: dict[str, int] = field(default_factory=dict)
    dates: dict[str, int] = field(default_factory=dict)

    chain: ChainNotes = UNCHAINED
    code_checks: CodeChecks | None = None

    # Every spot of sale. Only a sale that the events cannot place decodes it.
    stored_spots: str = ""
    has_new_spots: bool = False
    places: Places | None = None

    @property
    def last_number(self) -> int:
        """A retracted scan's number is not used again."""
        return self.total_scans + self.retracted_scans

    @property
    def retail_count(self) -> int:
        """The number of retailers' scans of every kind. `retailer_scans` counts only sales."""
        return self.total_scans - self.consumer_scans

    @property
    def last_seen(self) -> float:
        """The time of the latest scan, or 0."""
        return max([self.events[-1].at if self.events else 0, *self.shoppers.values()])

    def copy(self) -> "UnitState":
        """One that a scan can be added to without changing this."""
        other = UnitState(*_FIELDS(self))
        other.events, other.shoppers = [*self.events], {**self.shoppers}
        other.lots, other.dates = {**self.lots}, {**self.dates}
        other.stored_spots, other.places = self.spots(), None
        return other

    def spots(self) -> str:
        """In the stored form."""
        return self.places.dump() if self.places else self.stored_spots

    def signs_since(self, scans_then: int) -> Signs:
        if self.signs:
            return self.signs.get(scans_then, NO_SIGNS)
        return signs_in(since_dismissal(self.events, scans_then))

    def add(self, scan: Sighting, max_shoppers: int) -> None:
        self.total_scans += 1
        if self.first_seen is None or scan.at < self.first_seen:
            self.first_seen = scan.at
        if scan.kind == CONSUMER:
            self._add_shopper(scan, max_shoppers)
        else:
            self._add_retail(scan)

    def _add_shopper(self, scan: Sighting, max_shoppers: int) -> None:
        self.consumer_scans += 1
        if self.shoppers.pop(scan.shopper, None) is None:
            self.shopper_count += 1
        self.shoppers[scan.shopper] = int(scan.at)
        if len(self.shoppers) > max(SHOPPERS_REMEMBERED, max_shoppers + 1):
            del self.shoppers[next(iter(self.shoppers))]
        self.add_position(scan)

    def has_just_seen(self, shopper: str, now: float) -> bool:
        return now - self.shoppers.get(shopper, 0) <= REPEAT_SECONDS

    def add_position(self, scan: Sighting) -> None:
        if scan.lat or scan.lon:
            # An address keeps its first position and its latest, so it cannot crowd the others out.
            own = [position for position in self.positions if position.who == scan.shopper]
            new = Event.of(scan, self.last_number)
            self.positions = [*(p for p in self.positions if p not in own[1:]), new][-MAX_POSITIONS:]
            found = journeys.by_shopper(new, self.events, self.positions)
            self.shoppers_journey = journeys.later(self.shoppers_journey, found, self.last_number)

    def _add_retail(self, scan: Sighting) -> None:
        new = Event.of(scan, self.last_number)
        self.needs_rebuilding |= self._reaches_past_the_kept(new)
        self._note_prints(scan, new.number)
        if new.rank == SALE_RANK:
            self.retailer_scans += 1
            new = new.at_place(self._place_of(new))
        if new.lat is not None and (self.events or self.positions):
            self._note_journeys(new)
        insort(self.events, new, key=Event.order)
        if self.signs or len(self.events) > retention.MAX_EVENTS:
            self._summarise()

    def _reaches_past_the_kept(self, new: Event) -> bool:
        if len(self.events) == self.retail_count - 1:
            # Release 1.0.0 kept no event ids.
            return retention.is_reversal(new) and bool(new.reference)
        has_forgotten_places = (
            self.retail_places > retention.PLACES_KEPT and not self.signs_since(0).sold_again
        )
        has_fixes = any(" " in event.place or event.place.startswith("~") for event in self.events)
        may_follow_receivings = (
            new.rank == RECEIVING_RANK
            and new.at - self.events[-1].at <= RECEIVING_SECONDS
            and not all(signs.received_widely for signs in self.signs.values())
        )
        return (
            self.has_reversals
            or retention.is_reversal(new)
            or not self.signs
            or new.at <= self.events[-1].at
            or has_forgotten_places
            or may_follow_receivings
            or (new.lat is not None and (has_fixes or not new.gln))
        )

    def _note_prints(self, scan: Sighting, number: int) -> None:
        if lot := folded(scan.pack.lot):
            _note(self.lots, lot, number, MAX_LOTS)
        for printed in scan.pack.dates:
            _note(self.dates, dump_date(printed), number, MAX_DATES)

    def _note_journeys(self, new: Event) -> None:
        last = self.events[-1] if self.events else None
        is_repeat = last and Spot.of(last) == Spot.of(new) and abs(new.at - last.at) <= REPEAT_SECONDS
        number = 0 if is_repeat else new.number
        self.retail_journey = journeys.later(self.retail_journey, journeys.to(new, self.events), number)
        found = journeys.against_shoppers(new, self.positions)
        self.shoppers_journey = journeys.later(self.shoppers_journey, found, number)

    def _place_of(self, sale: Event) -> str:
        if not sale.is_placed:
            return ""
        if sale.gln and any(e.place == sale.gln and Spot.of(e) == Spot.of(sale) for e in self.events):
            return sale.gln
        if sale.gln and self.retailer_scans == 1 and self.places is None:
            # Most units are sold once, and one GLN needs no grouping.
            self.stored_spots, self.retail_places, self.has_new_spots = Places.dump_one(sale), 1, True
            return sale.gln
        if self.places is None:
            self.places = Places.load(self.stored_spots, (e for e in self.events if e.rank == SALE_RANK))
            self._relabel(self.places)
        relabellings, place = self.places.relabellings, self.places.add(sale)
        if self.places.relabellings != relabellings:
            self._relabel(self.places)
        self.retail_places = self.places.count()
        return place

    def _relabel(self, places: Places) -> None:
        self.events = [
            event._replace(place=places.label(Spot.of(event)) or event.place)
            if event.place and not event.gln
            else event
            for event in self.events
        ]

    def _summarise(self) -> None:
        self.has_reversals |= any(map(retention.is_reversal, self.events))
        dismissals = {mark.dismissal.scans for mark in self.marks.values() if mark.dismissal}
        self.signs = {
            then: self.signs.get(then, NO_SIGNS).with_later(signs_in(since_dismissal(self.events, then)))
            for then in {0, *dismissals}
        }
        if len(self.events) > retention.MAX_EVENTS:
            self.events = retention.worth_keeping(self.events)

    def rebuild(self, scans: Sequence[tuple[int, Sighting]]) -> None:
        """Recompute the retail state from all the retailers' scans, each given with its number."""
        self.lots, self.dates, self.signs, self.needs_rebuilding = {}, {}, {}, False
        for number, scan in scans:
            self._note_prints(scan, number)
        self.events, self.places = sorted((Event.of(s, n) for n, s in scans), key=Event.order), Places()
        sales = [event for event in self.events if event.rank == SALE_RANK]
        for sale in sales:
            if sale.is_placed:
                self.places.add(sale)
        self.events = [self._labelled(event, self.places) for event in self.events]
        self.total_scans = self.consumer_scans + len(scans)
        self.retailer_scans, self.retail_places = len(sales), self.places.count()
        self.has_reversals = False
        self._rebuild_journeys()
        if len(self.events) > retention.MAX_EVENTS:
            self._summarise()

    @staticmethod
    def _labelled(event: Event, places: Places) -> Event:
        return event._replace(place=places.label(Spot.of(event))) if event.rank == SALE_RANK else event

    def _rebuild_journeys(self) -> None:
        standing = {event.number for event in self.events}
        known = self.retail_journey
        if not (known and known.scan in standing and journeys.rests_on(known, standing)):
            self.retail_journey = journeys.among(self.events)
        if not journeys.rests_on(self.shoppers_journey, standing):
            self.shoppers_journey = journeys.with_shoppers(self.events, self.positions)


_FIELDS = attrgetter(*(one.name for one in fields(UnitState)))


def _note(prints: dict[str, int], value: str, number: int, most: int) -> None:
    prints.setdefault(value, number)
    if len(prints) > most:
        del prints[next(iter(prints))]
