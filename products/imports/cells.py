"""Reading the cells of a product file. Each function raises ValueError with the cause."""

import gettext
import re
from functools import cache

import orjson
import pycountry

from closient.lib.tables import read_number
from closient.lib.tables.names import simplified

_MEASURE = re.compile(r"(.*[0-9])\s*([a-zA-Z]*)")
_EVERYDAY_NAMES = {
    "GB": "UK, Great Britain, Britain, England, Scotland, Wales, Northern Ireland",
    "NL": "Holland, The Netherlands",
    "RU": "Russia",
    "TR": "Turkey",
    "KR": "Korea",
    "CI": "Ivory Coast",
    "AE": "UAE",
}


def read_country(text: str) -> str:
    if code := _countries().get(simplified(text)):
        return code
    raise ValueError(f"Expected a country's name or ISO code, such as France or FR, not {text[:40]!r}.")


@cache
def _countries() -> dict[str, str]:
    codes = {}
    for language in ("sv", "pl", "nl", "it", "pt", "es", "de", "fr", "en"):
        translate = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True).gettext
        for country in pycountry.countries:
            names = (
                getattr(country, kind, country.name) for kind in ("name", "official_name", "common_name")
            )
            for name in (*map(translate, names), country.alpha_2, country.alpha_3):
                codes[simplified(name)] = country.alpha_2
    everyday = {
        simplified(name): code for code, names in _EVERYDAY_NAMES.items() for name in names.split(",")
    }
    return codes | everyday


def read_measure(text: str) -> tuple[float, str]:
    """A number, and the unit written after it, if any."""
    found = _MEASURE.fullmatch(text[:60])
    return (read_number(found[1]), found[2]) if found else (read_number(text), "")


def read_metadata(text: str) -> object:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        raise ValueError('Expected a JSON object, such as {"sku": "A-17"}.') from None
