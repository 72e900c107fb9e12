"""ISO 3166-1 alpha-2 country codes, and where each time zone is."""

import re
from functools import cache
from importlib import resources
from typing import NamedTuple

import pycountry


def country_code(text: str) -> str:
    """The code in capitals."""
    if not (text.isascii() and pycountry.countries.get(alpha_2=text)):
        raise ValueError(f"Expected an ISO 3166-1 alpha-2 country code such as US or GB, not {text[:20]!r}.")
    return text.upper()


class ZoneCity(NamedTuple):
    """The place that a time zone is named after."""

    country: str
    lat: float
    lon: float


def country_of_zone(zone: str) -> str:
    """It is empty for a zone of no country, such as UTC."""
    city = zone_cities().get(zone) if zone else None
    return city.country if city else ""


@cache
def zone_cities() -> dict[str, ZoneCity]:
    """From IANA's own tables. An old name, such as Asia/Calcutta, is a link to the present one."""
    folder = resources.files("tzdata") / "zoneinfo"
    rows = (line.split("\t") for line in (folder / "zone.tab").read_text("utf-8").splitlines())
    cities = {row[2]: ZoneCity(row[0], *_position(row[1])) for row in rows if not row[0].startswith("#")}
    links = (
        line.split()
        for line in (folder / "tzdata.zi").read_text("utf-8").splitlines()
        if line.startswith("L ")
    )
    return {old: cities[new] for _, new, old in links if new in cities} | cities


def _position(text: str) -> tuple[float, float]:
    """From ISO 6709's +4852+00220, which has degrees, minutes and perhaps seconds."""
    lat, lon = re.findall("[+-][0-9]+", text)
    return float(f"{lat[0]}1") * (int(lat[1:3]) + int(lat[3:5]) / 60), float(f"{lon[0]}1") * (
        int(lon[1:4]) + int(lon[4:6]) / 60
    )
