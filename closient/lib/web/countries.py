"""ISO 3166-1 alpha-2 country codes."""

from functools import cache
from importlib import resources

import pycountry


def country_code(text: str) -> str:
    """The code in capitals."""
    if not (text.isascii() and pycountry.countries.get(alpha_2=text)):
        raise ValueError(f"Expected an ISO 3166-1 alpha-2 country code such as US or GB, not {text[:20]!r}.")
    return text.upper()


def country_of_zone(zone: str) -> str:
    """It is empty for a zone of no country, such as UTC."""
    return _zone_countries().get(zone, "") if zone else ""


@cache
def _zone_countries() -> dict[str, str]:
    """From IANA's own tables. An old name, such as Asia/Calcutta, is a link to the present one."""
    folder = resources.files("tzdata") / "zoneinfo"
    rows = (line.split("\t") for line in (folder / "zone.tab").read_text("utf-8").splitlines())
    countries = {row[2]: row[0] for row in rows if not row[0].startswith("#")}
    links = (
        line.split()
        for line in (folder / "tzdata.zi").read_text("utf-8").splitlines()
        if line.startswith("L ")
    )
    return {old: countries[new] for _, new, old in links if new in countries} | countries
