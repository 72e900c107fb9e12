"""One scan of one unit, as the rules see it."""

from typing import NamedTuple

CONSUMER, SALE = "consumer", "sale"
KINDS = (CONSUMER, SALE)


def unit_key(gtin: str, serial: str) -> str:
    """All lengths of one GTIN are one unit."""
    return gtin.zfill(14) + serial


class Sighting(NamedTuple):
    key: str
    kind: str
    at: float
    retailer: str = ""
    gln: str = ""
    lat: float | None = None
    lon: float | None = None
    event_id: str = ""
    shopper: str = ""


class RetailEvent(NamedTuple):
    """A retailer's scan in a unit's history. The field order is the stored format and the sort order."""

    at: float
    kind: str
    retailer: str
    gln: str
    place: str
    number: int
    lat: float | None
    lon: float | None
