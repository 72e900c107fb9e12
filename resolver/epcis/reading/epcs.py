"""The identifiers in an event: what is named, and where."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from closient.gs1 import Gln, Gs1Error, parse_code
from closient.gs1.epc_urns import read_sgln_urn, read_sgtin_urn, urn_scheme
from closient.gs1.errors import quoted
from closient.gs1.ssccs import find_sscc
from orgs.locations import Location, LocationError
from resolver.decisions.keys import SSCC, UnitKey, lot_key
from resolver.decisions.packs import Pack, dump_dates, expiring, folded, load_dates

# Nearly every EPC is one of these, with nothing to decode in its serial.
_PLAIN_SGTIN = re.compile(r"(urn:epc:id:sgtin:[0-9]+\.[0-9]+\.)([!-$&-~]{1,20})")
_LGTIN = "urn:epc:class:lgtin:"
# Returnable crates and pallets.
_ASSET = re.compile(r"urn:epc:id:g(?:rai|iai):[!-~]{1,100}")
_URI = re.compile(r"[a-z][a-z0-9+.-]*:\S", re.IGNORECASE)
_PRODUCT_LINK = re.compile(r"https?://[^?#]+/(?:01|gtin)/[0-9]", re.IGNORECASE)
_PLACE_LINK = re.compile(r"(?:https?://[^?#]+/(?:414|gln)/|\(414\))?([0-9]{13})(?:[/?#(]|\Z)", re.IGNORECASE)
_GEO = re.compile(r"geo:([^,;]+),([^,;?]+)", re.IGNORECASE)


class Printed(NamedTuple):
    lot: str = ""
    expiry: date | None = None
    best_before: date | None = None

    @classmethod
    def load(cls, lot: str, dates: str) -> "Printed":
        pack = Pack(lot, load_dates(dates))
        return cls(lot, pack.expiry, pack.best_before)

    def dates(self) -> str:
        """In their stored form."""
        return dump_dates(expiring(self.expiry, self.best_before))

    def over(self, other: "Printed") -> "Printed":
        """These values, with any blank taken from the other."""
        return Printed(
            self.lot or other.lot, self.expiry or other.expiry, self.best_before or other.best_before
        )


def read_epc(text: str) -> tuple[str, Printed | None]:
    """Its key, and any lot or expiry in it. The key is blank for what is neither a unit nor a container."""
    if plain := _PLAIN_SGTIN.fullmatch(text):
        with_gtin = _gtin_of(plain[1])
        if with_gtin:
            return with_gtin + plain[2], None
    if urn_scheme(text) == "sgtin":
        code = read_sgtin_urn(text)
    elif _PRODUCT_LINK.match(text) or text.startswith(("01", "(01)")):
        code = parse_code(text)
    elif sscc := find_sscc(text):
        return SSCC + sscc, None
    elif _URI.match(text):
        return text if _ASSET.fullmatch(text) else "", None
    else:
        raise Gs1Error(f"Expected an EPC URN or a Digital Link, but found {quoted(text)}.")
    printed = Printed(code.lot or "", code.expiry) if code.lot or code.expiry else None
    return UnitKey.of(code.gtin, code.serial) if code.serial else "", printed


def read_lot(text: str) -> str:
    """The key of the lot that an `epcClass` names, or blank if it names a whole product or something else."""
    if text.lower().startswith(_LGTIN):
        # It is spelt like an SGTIN, with the lot in place of the serial.
        code = read_sgtin_urn(f"urn:epc:id:sgtin:{text[len(_LGTIN) :]}")
        lot = code.serial
    elif _PRODUCT_LINK.match(text) or text.startswith(("01", "(01)")):
        code = parse_code(text)
        lot = code.lot
    else:
        return ""
    return lot_key(UnitKey.of(code.gtin), folded(lot)) if lot and folded(lot) else ""


@lru_cache(maxsize=1024)
def _gtin_of(start: str) -> str:
    with suppress(Gs1Error):
        return read_sgtin_urn(f"{start}0").gtin
    return ""


@lru_cache(maxsize=1024)
def read_place(text: str) -> Location:
    """Anything but a GLN or a position, such as `N/A` or a line's name, is no place."""
    with suppress(Gs1Error, LocationError):
        if urn_scheme(text) == "sgln":
            return Location(read_sgln_urn(text if text.count(".") > 1 else f"{text}.0").value)
        if link := _PLACE_LINK.match(text):
            return Location(Gln.parse(link[1]).value)
        if (geo := _GEO.match(text)) and (found := Location.parse("", *geo.groups())):
            return found if found.lat or found.lon else Location()
    return Location()
