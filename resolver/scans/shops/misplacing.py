"""Whether a shop's position fits its time zone or its country."""

from datetime import UTC, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from closient.lib.web.countries import zone_cities
from resolver.decisions.places import distance_km

# A slip is certain if its undoing brings a shop from beyond the first distance to within that share of it.
# Nearer than that, an honest shop can look the same: Menorca is the mirror image of Madrid.
_CERTAIN = ((1500, 1 / 4), (2500, 1 / 2))
_POSSIBLE = (750, 1 / 4)
# Western China's clocks are three hours ahead of its sun.
_MOST_HOURS_FROM_THE_SUN = 4


class Doubt(NamedTuple):
    message: str
    is_certain: bool


def doubt_of(lat: float, lon: float, zone: str, country: str) -> Doubt | None:
    known = zone_cities()
    cities = [known[zone]] if zone in known else [one for one in known.values() if one.country == country]

    def distance(position: tuple[float, float]) -> float:
        return min(distance_km(*position, city.lat, city.lon) for city in cities)

    if cities:
        slips = {
            (lat, -lon): "the longitude has the wrong sign",
            (-lat, lon): "the latitude has the wrong sign",
            (-lat, -lon): "both have the wrong sign",
        }
        slips |= {(lon, lat): "latitude and longitude are swapped"} if abs(lon) <= 90 else {}
        meant = min(slips, key=distance)
        now, then = distance((lat, lon)), distance(meant)
        is_certain = any(now > least and then < now * share for least, share in _CERTAIN)
        if is_certain or (now > _POSSIBLE[0] and then < now * _POSSIBLE[1]):
            where = zone if zone in known else country
            told = f"The position {lat}, {lon} is far from {where}. It looks as if {slips[meant]}"
            return Doubt(f"{told}, and {meant[0]}, {meant[1]} is meant.", is_certain)
    if zone and _hours_from_the_sun(lon, zone) > _MOST_HOURS_FROM_THE_SUN:
        return Doubt(f"The position {lat}, {lon} is far from the time zone {zone}. Check both.", False)
    return None


def _hours_from_the_sun(lon: float, zone: str) -> float:
    offset = datetime.now(UTC).astimezone(ZoneInfo(zone)).utcoffset()
    hours = (offset.total_seconds() if offset else 0) / 3600 - lon / 15
    return abs((hours + 12) % 24 - 12)
