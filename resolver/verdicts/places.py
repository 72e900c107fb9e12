"""Groups the spots where a unit was sold into places.

A GLN is a place. A spot with no GLN joins any spot of the same retailer within 150 m, and spots
joined in a chain are one place, so the count does not depend on the order of arrival.
"""

from dataclasses import dataclass
from math import asin, cos, radians, sin, sqrt
from typing import NamedTuple

SAME_PLACE_KM = 0.150
MAX_SPOTS = 5000
EARTH_RADIUS_KM = 6371.0088
_SAME_PLACE_DEGREES = 0.00136  # A little over 150 m of latitude: a cheap test before the exact one.
_UNNAMED = "~"  # Starts the label of a place with no GLN, and sorts after every GLN.


def distance_km(lat1: float, lon1: float, lat2: float, lon2: float) -> float:
    north, east = sin(radians(lat2 - lat1) / 2), sin(radians(lon2 - lon1) / 2)
    chord = north * north + cos(radians(lat1)) * cos(radians(lat2)) * east * east
    return 2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(chord)))


class Spot(NamedTuple):
    retailer: str
    gln: str
    lat: float | None
    lon: float | None

    def is_near(self, other: "Spot") -> bool:
        return (
            self.lat is not None
            and other.lat is not None
            and abs(self.lat - other.lat) < _SAME_PLACE_DEGREES
            and self.retailer == other.retailer
            and distance_km(self.lat, self.lon or 0, other.lat, other.lon or 0) <= SAME_PLACE_KM
        )


@dataclass(slots=True)
class Places:
    labels: dict[Spot, str]

    def count(self) -> int:
        return len(set(self.labels.values()))

    def add(self, spot: Spot) -> tuple[str, set[str]]:
        """Return the spot's place, and the labels of the places that it has merged into that one."""
        if spot in self.labels:
            return self.labels[spot], set()
        if not self.labels:
            return self.labels.setdefault(spot, spot.gln or f"{_UNNAMED}0"), set()
        near = {
            label
            for other, label in (self.labels.items() if spot.lat is not None else ())
            if not (spot.gln and other.gln) and spot.is_near(other)
        }
        place = spot.gln or min(near, default=f"{_UNNAMED}{len(self.labels)}")
        merged = {label for label in near if label.startswith(_UNNAMED) and label != place}
        if merged:
            self.labels = {other: place if label in merged else label for other, label in self.labels.items()}
        if len(self.labels) < MAX_SPOTS:
            self.labels[spot] = place
        return place, merged
