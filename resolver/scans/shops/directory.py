"""Keeping a retailer's directory."""

from collections.abc import Iterable
from functools import cache
from zoneinfo import available_timezones

from babel.core import get_global
from django.db.models import QuerySet

from closient.lib.web.errors import Forbidden
from orgs.locations import Location, LocationError
from orgs.models import Organization
from resolver.models import Shop

MAX_NAME_LENGTH = 255
DETAILS = ["name", "lat", "lon", "timezone", "stated_country"]


def require_retailer(organization: Organization) -> Organization:
    if not organization.is_retailer:
        raise Forbidden("Only a retailer has a shop directory.")
    return organization


def of(retailer: Organization) -> QuerySet[Shop]:
    return Shop.objects.filter(organization=require_retailer(retailer))


def position(lat: float | None, lon: float | None) -> tuple[float | None, float | None]:
    """Raises LocationError."""
    where = Location.parse("", lat, lon)
    if where is None:
        return None, None
    if not (where.lat or where.lon):
        raise LocationError("lat", "The position 0, 0 is no place. Leave lat and lon out if it is not known.")
    return where.lat, where.lon


def zone_name(text: str) -> str:
    """The IANA name in its own letter case, or the empty string. It takes Windows' names too."""
    name = _zones().get(text.lower().replace(" ", "_")) if text else ""
    if name is None and (name := windows_zones().get(text.lower())) is None:
        raise ValueError(f"Expected an IANA or Windows time zone, such as Europe/Paris, not {text[:40]!r}.")
    return name


@cache
def _zones() -> dict[str, str]:
    # Those two are files that some systems keep among the zones.
    return {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}}


@cache
def windows_zones() -> dict[str, str]:
    """By its name in lower case, the IANA zone that CLDR gives as typical of each."""
    return {name.lower(): zone for name, zone in get_global("windows_zone_mapping").items()}


def save(shops: Iterable[Shop]) -> None:
    """Add or replace them, in one statement. The order keeps two imports from locking each other out."""
    Shop.objects.bulk_create(
        sorted(shops, key=lambda shop: shop.gln),
        update_conflicts=True,
        unique_fields=["organization", "gln"],
        update_fields=DETAILS,
    )
