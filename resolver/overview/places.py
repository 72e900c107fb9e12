"""The places in a case's timeline, numbered in order of time."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any

from resolver.decisions.places import distance_km
from resolver.decisions.sightings import CONSUMER
from resolver.overview import plot

MOST_PLACES = 30


@dataclass
class Place:
    is_shopper: bool
    retailer: str
    shop: str
    gln: str
    position: plot.Pair | None
    first_seen: datetime
    scans: int = 0
    number: int = 0
    from_previous: str = ""
    pin: plot.Pin | None = None


def drawing(timeline: list[dict[str, Any]]) -> dict[str, Any]:
    found = _places(timeline)
    # Retailers first, so that a crowd of shoppers cannot push the sales out of view.
    kept = sorted(found, key=lambda place: place.is_shopper)[:MOST_PLACES]
    places = [place for place in found if place in kept]
    for number, place in enumerate(places, 1):
        place.number = number
    context = {"places": places, "left_out": len(found) - len(places)}
    located = [(place, place.position) for place in places if place.position]
    if not located:
        return context
    layout = plot.lay_out([position for _, position in located])
    for (place, _), pin in zip(located, layout.pins, strict=True):
        place.pin = pin
    for (before, start), (place, end) in pairwise(located):
        place.from_previous = f"{_distance(distance_km(*start, *end))} from {before.number}"
    return context | {"plot": layout, "scale": _distance(layout.scale_km)}


def _places(timeline: list[dict[str, Any]]) -> list[Place]:
    places: dict[object, Place] = {}
    for entry in timeline:
        # A device with no fix reports 0, 0.
        position = (entry["lat"], entry["lon"]) if entry["lat"] or entry["lon"] else None
        if not (position or entry["gln"]):
            continue
        is_shopper = entry["kind"] == CONSUMER
        spot = position and tuple(round(degrees, 2 if is_shopper else 3) for degrees in position)
        place = places.setdefault(
            (entry["actor"], entry["gln"] or spot),
            Place(is_shopper, entry["actor"], entry["shop"], entry["gln"], position, entry["at"]),
        )
        place.position = place.position or position
        place.scans += 1
    return list(places.values())


def _distance(km: float) -> str:
    if km < 1:
        return f"{km * 1000:.0f} m"
    return f"{round(km, 1):g} km" if km < 10 else f"{km:,.0f} km"
