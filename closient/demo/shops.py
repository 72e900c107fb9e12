"""The demo's shops, and the simulated scans made in and near them."""

import time
from typing import NamedTuple

from closient.demo.cast import EAST_ID, OVERSEAS_ID, WEST_ID
from resolver.decisions.keys import UnitKey
from resolver.decisions.sightings import CONSUMER, SALE, Sighting

DAY = 86_400


class Shop(NamedTuple):
    retailer: str
    gln: str
    lat: float | None
    lon: float | None

    def scan(self, key: UnitKey, days_ago: float, kind: str = SALE) -> Sighting:
        return Sighting(key, kind, time.time() - days_ago * DAY, *self)

    def shopper(self, key: UnitKey, days_ago: float, number: int, offset: float | None = None) -> Sighting:
        """With an offset, the shopper shares a position that many degrees from the shop."""
        scan = Sighting(key, CONSUMER, time.time() - days_ago * DAY, shopper=f"demo{number:012x}")
        if offset is None or self.lat is None or self.lon is None:
            return scan
        return scan._replace(lat=round(self.lat + offset, 1), lon=round(self.lon + offset, 1))


VANCOUVER = Shop(WEST_ID, "", 49.2827, -123.1207)
CALGARY = Shop(WEST_ID, "9529900000015", 51.0447, -114.0719)
SEATTLE = Shop(WEST_ID, "9529900000022", 47.6062, -122.3321)
TORONTO = Shop(EAST_ID, "", 43.6532, -79.3832)
MONTREAL = Shop(EAST_ID, "9529900000039", 45.5019, -73.5674)
DEPOT = Shop(EAST_ID, "9529900000046", None, None)
TOKYO = Shop(OVERSEAS_ID, "9529900000053", 35.6762, 139.6503)
AUCKLAND = Shop(OVERSEAS_ID, "9529900000060", -36.8509, 174.7645)
SHOPS = [VANCOUVER, CALGARY, SEATTLE, TORONTO, MONTREAL, TOKYO, AUCKLAND]
