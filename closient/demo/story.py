"""One honest unit, and one clone."""

import time

from closient.demo import shelf
from closient.demo.cast import Cast, Member
from closient.demo.shelf import GTIN
from orgs.locations import Location
from resolver.scans import recording
from resolver.verdicts.sightings import SALE, Sighting, unit_key

HONEST, CLONE = "HONEST1", "CLONE1"
VANCOUVER = Location("", 49.2827, -123.1207)
TORONTO = Location("", 43.6532, -79.3832)
DAY = 86_400


def tell(cast: Cast) -> None:
    shelf.stock(cast)
    _sell(cast.west, VANCOUVER, HONEST, days_ago=3)
    _sell(cast.west, VANCOUVER, CLONE, days_ago=2)
    _sell(cast.east, TORONTO, CLONE, days_ago=1)


def _sell(retailer: Member, shop: Location, serial: str, days_ago: float) -> None:
    at = time.time() - days_ago * DAY
    recording.record([Sighting(unit_key(GTIN, serial), SALE, at, retailer.organization.id.hex, *shop)])
