"""Covers the ground around a position with strips, each of which is one range of an index."""

from collections.abc import Iterable
from math import asin, cos, degrees, floor, radians, sin
from typing import NamedTuple

from orgs.models import BANDS_A_DEGREE
from resolver.decisions.places import EARTH_RADIUS_KM

# So that rounding loses nothing at the very edge.
_MARGIN = 1.001


class Strip(NamedTuple):
    """Part of a band of latitude, in one retailer's directory."""

    retailer: str
    band: int
    west: float
    east: float


def band_of(lat: float) -> int:
    return floor(lat * BANDS_A_DEGREE)


def around(retailer: str, lat: float, lon: float, km: float) -> list[Strip]:
    reach = degrees(km * _MARGIN / EARTH_RADIUS_KM)
    bands = range(band_of(lat - reach), band_of(lat + reach) + 1)
    return [Strip(retailer, band, *span) for span in _longitudes(lat, lon, reach) for band in bands]


def merged(strips: Iterable[Strip]) -> list[Strip]:
    """The same ground with no overlaps, so that many fixes at one shop read it once."""
    kept: list[Strip] = []
    for strip in sorted(strips):
        last = kept[-1] if kept else None
        if last and (last.retailer, last.band) == (strip.retailer, strip.band) and strip.west <= last.east:
            kept[-1] = last._replace(east=max(last.east, strip.east))
        else:
            kept.append(strip)
    return kept


def _longitudes(lat: float, lon: float, reach: float) -> list[tuple[float, float]]:
    """All of them around a pole, and two spans across the date line."""
    if abs(lat) + reach >= 90:
        return [(-180, 180)]
    width = degrees(asin(min(1.0, sin(radians(reach)) / cos(radians(lat)))))
    west, east = lon - width, lon + width
    if west <= -180:
        return [(-180, east), (west + 360, 180)]
    if east >= 180:
        return [(-180, east - 360), (west, 180)]
    return [(west, east)]
