"""Groups the spots where a unit was sold into places, whatever order they arrive in.

A GLN is a place, and two GLNs are never one. A fix, which is a position with no GLN, is one place with the
same retailer's fixes within 150 m, or within 1 km and 10 minutes, and so on along a chain. Such a huddle of
fixes is also at every GLN within 150 m of one of them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product
from math import asin, cos, dist, floor, radians, sin, sqrt
from typing import NamedTuple

import orjson

from resolver.decisions.sightings import REPEAT_SECONDS, Event

SAME_PLACE_KM, SAME_VISIT_KM = 0.150, 1.0
MAX_SPOTS = 5000
EARTH_RADIUS_KM = 6371.0088
_KM_A_DEGREE = 111.1
_UNNAMED = "~"

Point = tuple[float, float, float]


def distance_km(lat1: float, lon1: float, lat2: float, lon2: float) -> float:
    north, east = sin(radians(lat2 - lat1) / 2), sin(radians(lon2 - lon1) / 2)
    chord = north * north + cos(radians(lat1)) * cos(radians(lat2)) * east * east
    return 2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(chord)))


def is_at(a: Event, b: Event) -> bool:
    """Whether two scans by one retailer are at one place, with no chain between them."""
    if a.gln and b.gln:
        return a.gln == b.gln
    if a.lat is None or b.lat is None:
        return False
    is_one_visit = not (a.gln or b.gln) and abs(a.at - b.at) <= REPEAT_SECONDS
    reach = SAME_VISIT_KM if is_one_visit else SAME_PLACE_KM
    is_worth_measuring = abs(a.lat - b.lat) * _KM_A_DEGREE <= reach
    return is_worth_measuring and distance_km(a.lat, a.lon or 0, b.lat, b.lon or 0) <= reach


def is_near(a: Event, b: Event) -> bool:
    """Whether two scans may be at one site. It allows for a poor fix, as a large depot gives."""
    if a.gln and b.gln:
        return a.gln == b.gln
    if a.lat is None or b.lat is None:
        return False
    return distance_km(a.lat, a.lon or 0, b.lat, b.lon or 0) <= SAME_VISIT_KM


def differ(label: str, other: str) -> bool:
    """A label is a GLN, or a huddle's name followed by the GLNs that it is at. No place is blank."""
    if label == other or not (label and other):
        return False
    return " " not in label + other or set(label.split()).isdisjoint(other.split())


class Spot(NamedTuple):
    retailer: str
    gln: str
    lat: float | None
    lon: float | None

    @classmethod
    def of(cls, event: Event) -> "Spot":
        return cls(event.who, event.gln, event.lat, event.lon)

    def point(self) -> Point:
        """In space, where the poles and the date line are nothing special."""
        lat, lon = radians(self.lat or 0), radians(self.lon or 0)
        radius = EARTH_RADIUS_KM * cos(lat)
        return radius * cos(lon), radius * sin(lon), EARTH_RADIUS_KM * sin(lat)


@dataclass(slots=True, eq=False)
class Huddle:
    name: str
    glns: set[str] = field(default_factory=set)
    merged_into: "Huddle | None" = None

    def whole(self) -> "Huddle":
        whole = self
        while whole.merged_into:
            whole = whole.merged_into
        self.merged_into = None if whole is self else whole
        return whole


class Grid:
    """Finds what is near a point without measuring to everything."""

    def __init__(self, km: float, seconds: float) -> None:
        self.km, self.seconds = km, seconds
        self.cells: dict[tuple[object, ...], dict[Huddle | str, list[tuple[Point, float]]]] = defaultdict(
            dict
        )

    def put(self, retailer: str, point: Point, at: float, place: Huddle | str) -> None:
        cell = (retailer, *(floor(axis / self.km / 2) for axis in point))
        self.cells[cell].setdefault(place, []).append((point, at))

    def near(self, retailer: str, point: Point, at: float) -> Iterator[Huddle | str]:
        lows = [floor((axis - self.km) / self.km / 2) for axis in point]
        for cell in product([retailer], *((low, low + 1) for low in lows)):
            for place, held in self.cells[cell].items() if cell in self.cells else ():
                for other, then in reversed(held):
                    if abs(at - then) <= self.seconds and dist(point, other) <= self.km:
                        yield place
                        break


class Places:
    def __init__(self, labels: Iterable[tuple[Spot, str]] = (), sales: Iterable[Event] = ()) -> None:
        """From the stored spots, and the sales whose times are still known."""
        self.spots: dict[Spot, Huddle | str] = {}
        self.glns: set[str] = set()
        self.lone_huddles: set[Huddle] = set()
        self.any_time, self.one_visit = Grid(SAME_PLACE_KM, float("inf")), Grid(SAME_VISIT_KM, REPEAT_SECONDS)
        # Rises whenever a label that was given out is no longer right.
        self.relabellings = 0
        huddles: dict[str, Huddle] = {}
        for spot, label in labels:
            # Release 1.0.0 gave a fix beside a GLN that GLN's label.
            name, *glns = label.split() if label.startswith(_UNNAMED) else (_UNNAMED + label, label)
            self._keep(spot, spot.gln or huddles.setdefault(name, Huddle(name, set(glns))))
        for sale in sales:
            if isinstance(huddle := self.spots.get(Spot.of(sale)), Huddle):
                self.one_visit.put(sale.who, Spot.of(sale).point(), sale.at, huddle)

    @classmethod
    def load(cls, text: str, sales: Iterable[Event]) -> "Places":
        return cls(((Spot(*spot), label) for *spot, label in orjson.loads(text or "[]")), sales)

    @staticmethod
    def dump_one(sale: Event) -> str:
        """What `dump` gives after only this sale, which has a GLN."""
        return orjson.dumps([(sale.who, sale.gln, sale.lat, sale.lon, sale.gln)]).decode()

    def dump(self) -> str:
        return orjson.dumps([(*spot, self.label(spot)) for spot in self.spots]).decode()

    def count(self) -> int:
        return len(self.glns) + len(self.lone_huddles)

    def label(self, spot: Spot) -> str:
        """Blank for a fix that is not kept."""
        place = spot.gln or self.spots.get(spot, "")
        return place if isinstance(place, str) else _label(place.whole())

    def add(self, sale: Event) -> str:
        spot = Spot.of(sale)
        if not spot.gln:
            return _label(self._add_fix(spot, sale.at, sale.number))
        if spot not in self.spots:
            for place in self.any_time.near(spot.retailer, spot.point(), 0) if spot.lat is not None else ():
                if isinstance(place, Huddle):
                    self._join(place.whole(), spot.gln)
            self._keep(spot, spot.gln)
        return spot.gln

    def _add_fix(self, spot: Spot, at: float, number: int) -> Huddle:
        point = spot.point()
        near = [*self.any_time.near(spot.retailer, point, 0), *self.one_visit.near(spot.retailer, point, at)]
        huddles = (place.whole() for place in near if isinstance(place, Huddle))
        huddle = next(huddles, None) or Huddle(f"{_UNNAMED}s{number}")
        for place in near:
            self._join(huddle, place)
        if spot not in self.spots:
            self._keep(spot, huddle)
        self.one_visit.put(spot.retailer, point, at, huddle)
        return huddle

    def _join(self, huddle: Huddle, place: Huddle | str) -> None:
        if isinstance(place, str):
            self.relabellings += place not in huddle.glns
            huddle.glns.add(place)
        elif (other := place.whole()) is not huddle:
            self.relabellings += 1
            huddle.glns |= other.glns
            other.merged_into = huddle
            self.lone_huddles.discard(other)
        if huddle.glns:
            self.lone_huddles.discard(huddle)

    def _keep(self, spot: Spot, place: Huddle | str) -> None:
        if len(self.spots) >= MAX_SPOTS:
            return
        self.spots[spot] = place
        if isinstance(place, str):
            self.glns.add(place)
        elif not place.glns:
            self.lone_huddles.add(place)
        if spot.lat is not None:
            self.any_time.put(spot.retailer, spot.point(), 0, place)


def _label(huddle: Huddle) -> str:
    return " ".join([huddle.name, *sorted(huddle.glns)]) if huddle.glns else huddle.name
