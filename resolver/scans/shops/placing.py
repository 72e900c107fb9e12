"""Completes a scan's location from its retailer's directory."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from resolver.decisions.places import distance_km
from resolver.decisions.sightings import Sighting
from resolver.scans.shops import entries, strips
from resolver.scans.shops.entries import Entry

# A fix is placed at a shop if that is the only one within one of these distances, the shortest first.
REACHES_KM = (0.010, 0.150, 1.0)


class Fix(NamedTuple):
    retailer: str
    lat: float
    lon: float


def placed(scans: Sequence[Sighting]) -> list[Sighting]:
    """The scans, completed from the directory. It costs one statement, or none if none has a location."""
    glns = {(scan.retailer, scan.gln) for scan in scans if scan.retailer and scan.gln}
    fixes = {fix for fix in map(_fix_of, scans) if fix}
    if not (glns or fixes):
        return list(scans)
    ground = strips.merged(strip for fix in fixes for strip in strips.around(*fix, max(REACHES_KM)))
    found = entries.read(glns, ground)
    if not found:
        return list(scans)
    by_gln = {(entry.retailer, entry.gln): entry for entry in found}
    chart = Chart(found)
    by_fix: dict[Fix | None, Entry | None] = {fix: chart.shop_at(fix) for fix in fixes}
    return [_at(scan, by_gln.get((scan.retailer, scan.gln)) or by_fix.get(_fix_of(scan))) for scan in scans]


def _fix_of(scan: Sighting) -> Fix | None:
    if not scan.retailer or scan.gln or scan.lat is None or scan.lon is None:
        return None
    return Fix(scan.retailer, scan.lat, scan.lon)


def _at(scan: Sighting, shop: Entry | None) -> Sighting:
    if shop is None:
        return scan
    lat, lon = (shop.lat, shop.lon) if scan.lat is None else (scan.lat, scan.lon)
    return scan._replace(gln=shop.gln, lat=lat, lon=lon, zone=shop.zone)


class Chart:
    """Shops by position, in the order of the database's index."""

    def __init__(self, shops: list[Entry]) -> None:
        self.shops: dict[tuple[str, int, float, float], list[Entry]] = defaultdict(list)
        for shop in shops:
            if shop.lat is not None and shop.lon is not None:
                self.shops[shop.retailer, strips.band_of(shop.lat), shop.lon, shop.lat].append(shop)
        self.positions = sorted(self.shops)

    def shop_at(self, fix: Fix) -> Entry | None:
        for km in REACHES_KM:
            near = list(islice(self._within(fix, km), 2))
            if near:
                return near[0] if len(near) == 1 else None
        return None

    def _within(self, fix: Fix, km: float) -> Iterator[Entry]:
        for retailer, band, west, east in strips.around(*fix, km):
            start = bisect_left(self.positions, (retailer, band, west, -90))
            end = bisect_right(self.positions, (retailer, band, east, 90))
            for position in self.positions[start:end]:
                *_, lon, lat = position
                if distance_km(fix.lat, fix.lon, lat, lon) <= km:
                    yield from self.shops[position]
