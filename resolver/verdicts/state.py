"""Everything that a verdict needs to know about one unit's scans, in a bounded size."""

from bisect import insort
from dataclasses import dataclass, field

import orjson

from resolver.verdicts.places import Places, Spot
from resolver.verdicts.sightings import CONSUMER, RetailEvent, Sighting

MAX_EVENTS = 32
PLACES_KEPT = 8


@dataclass(slots=True)
class UnitState:
    total_scans: int = 0
    retailer_scans: int = 0
    consumer_scans: int = 0
    retail_places: int = 0
    first_seen: float | None = None
    events: list[RetailEvent] = field(default_factory=list)
    # Every spot of sale. Only a sale at a spot that is not among the events decodes it.
    stored_spots: str = ""
    places: Places | None = None

    def load_history(self, text: str) -> None:
        self.events = [RetailEvent(*event) for event in orjson.loads(text)["events"]]

    def dump_history(self) -> str:
        return orjson.dumps({"events": self.events}, default=tuple).decode()

    def dump_spots(self) -> str | None:
        """None when they are unchanged."""
        if self.places is None:
            return None
        return orjson.dumps([(*spot, label) for spot, label in self.places.labels.items()]).decode()

    def add(self, scan: Sighting) -> None:
        self.total_scans += 1
        if self.first_seen is None or scan.at < self.first_seen:
            self.first_seen = scan.at
        if scan.kind == CONSUMER:
            self.consumer_scans += 1
            return
        self.retailer_scans += 1
        place = self._place_of(Spot(scan.retailer, scan.gln, scan.lat, scan.lon))
        event = RetailEvent(
            scan.at, scan.kind, scan.retailer, scan.gln, place, self.total_scans, scan.lat, scan.lon
        )
        insort(self.events, event)
        if len(self.events) > MAX_EVENTS:
            self._forget_one()

    def _place_of(self, spot: Spot) -> str:
        if not spot.gln and spot.lat is None:
            return ""
        for event in self.events:
            if event.place and (event.retailer, event.gln, event.lat, event.lon) == spot:
                return event.place
        if self.places is None:
            rows = orjson.loads(self.stored_spots or "[]")
            self.places = Places({Spot(*row[:4]): row[4] for row in rows})
        place, merged = self.places.add(spot)
        if merged:
            self.events = [e._replace(place=place) if e.place in merged else e for e in self.events]
        self.retail_places = self.places.count()
        return place

    def _forget_one(self) -> None:
        latest = {event.place: event for event in self.events}
        kept = sorted(latest.values())[-PLACES_KEPT:]
        self.events.remove(next(event for event in self.events if event not in kept))
