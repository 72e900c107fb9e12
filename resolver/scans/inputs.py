"""Reads what scanners and tills send. A query and a batch item have the same fields."""

import re
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple
from uuid import UUID

from closient.gs1 import Gs1Error, check_lot, check_serial, parse_code, parse_unit
from closient.gs1.dates import DATE_AIS, EXPIRY, PrintedDate, read_dates
from closient.gs1.digital_link import has_serial_in_query
from closient.gs1.ssccs import find_sscc
from closient.lib.web.schemas import day, moment
from orgs.callers import Caller
from orgs.locations import Location, LocationError
from resolver.decisions.keys import SSCC, UnitKey
from resolver.decisions.packs import BLANK, Pack, folded, month
from resolver.decisions.sightings import CONSUMER, RETAIL_KINDS, SALE, VOID, Sighting

MAX_EVENT_ID_LENGTH = 200
MAX_SECONDS_AHEAD = 3600
_NOWHERE = Location()
# A query reads the + of an offset as a space, unless it was sent as %2B.
_LOST_PLUS = re.compile(r"(?<=:[0-9]{2})([.,][0-9]+)? (?=[0-9]{2}(:?[0-9]{2})?\Z)")
_FLAGS = {"": True, "true": True, "1": True, "false": False, "0": False}


class Unusable(Exception):
    """A scan that cannot be recorded: the verify routes' 422, or an error item in a batch."""

    def __init__(self, error: str, detail: str) -> None:
        super().__init__(detail)
        self.payload = {"error": error, "detail": detail}


class UnitId(NamedTuple):
    """A GTIN and serial as they were sent, to be echoed, and what else the pack says."""

    gtin: str
    serial: str
    pack: Pack = BLANK
    # A pallet's or a parcel's. The GTIN and the pack are then those that its label gives for its goods.
    sscc: str = ""

    @property
    def key(self) -> UnitKey:
        return UnitKey(SSCC + self.sscc) if self.sscc else UnitKey.of(self.gtin, self.serial)

    @classmethod
    def parse(cls, gtin: object, serial: object) -> "UnitId":
        digits = _gtin(gtin)
        if not isinstance(serial, str):
            raise Unusable("invalid_serial", "A serial is a string of 1 to 20 printable ASCII characters.")
        try:
            return cls(digits, check_serial(serial))
        except Gs1Error as error:
            raise Unusable("invalid_serial", str(error)) from None

    @classmethod
    def from_code(cls, code: object, *, needs_serial: bool = True) -> "UnitId":
        if not code or not isinstance(code, str):
            raise Unusable("invalid_code", "Send the text that the scanner read, as code.")
        try:
            scanned = parse_code(code)
            if scanned.serial is None and (needs_serial or has_serial_in_query(code)):
                parse_unit(code)  # For its refusal.
            return cls(scanned.gtin, scanned.serial or "", Pack.of(scanned))
        except Gs1Error as error:
            raise Unusable("invalid_code", str(error)) from None

    @classmethod
    def from_any_code(cls, code: object) -> "UnitId":
        """A unit, or else an SSCC, or else a product. A pallet's label may name its product as well."""
        try:
            unit = cls.from_code(code, needs_serial=False)
        except Unusable:
            if sscc := _sscc_in(code):
                return cls("", "", sscc=sscc)
            raise
        with suppress(Unusable):
            if not unit.serial and (sscc := _sscc_in(code)):
                return unit._replace(sscc=sscc)
        return unit

    @classmethod
    def from_item(cls, item: object) -> "UnitId":
        if not isinstance(item, dict):
            raise Unusable("invalid_code", "Each scan is an object with code, or with gtin and serial.")
        code, gtin, serial = item.get("code"), item.get("gtin"), item.get("serial")
        if not code and "serial" not in item and item.get("lot"):
            return cls(_gtin(gtin), "")
        if not code and (gtin is not None or serial is not None):
            return cls.parse(gtin, serial)
        if not (gtin or serial):
            return cls.from_any_code(code)
        unit = cls.from_code(code)
        if cls.parse(gtin or unit.gtin, serial or unit.serial).key != unit.key:
            raise Unusable("invalid_code", "code names a different unit from gtin and serial.")
        return unit

    def with_pack(self, fields: Mapping[str, Any]) -> "UnitId":
        """Add the `lot` and `expiry` that were sent beside it."""
        lot, expiry = fields.get("lot") or fields.get("10"), _expiry(fields.get("expiry"))
        if not (lot or expiry):
            return self
        pack = self.pack._replace(lot=self.pack.lot or _lot(lot))
        if lot and folded(_lot(lot)) != folded(pack.lot):
            raise Unusable("invalid_lot", "code holds a different lot.")
        if expiry and not pack.expiry:
            pack = pack._replace(dates=(*pack.dates, expiry))
        if expiry and month(expiry.day) != month(pack.expiry):
            raise Unusable("invalid_expiry", "code holds a different expiry.")
        return self._replace(pack=pack)

    def with_dates(self, values: list[tuple[str, str]]) -> "UnitId":
        """Add dates that came under their application identifiers, as a Digital Link's query has them."""
        dates, is_unreadable = read_dates(values)
        pack = self.pack._replace(
            dates=tuple(dict.fromkeys(self.pack.dates + dates)),
            has_unreadable_date=self.pack.has_unreadable_date or is_unreadable,
        )
        return self._replace(pack=pack)


def _gtin(value: object) -> str:
    if not (isinstance(value, str) and 8 <= len(value) <= 14 and value.isascii() and value.isdigit()):
        raise Unusable("invalid_gtin", "A GTIN is a string of 8 to 14 digits (0-9).")
    return value


def _sscc_in(code: object) -> str | None:
    try:
        return find_sscc(code) if isinstance(code, str) else None
    except Gs1Error as error:
        raise Unusable("invalid_code", str(error)) from None


def _lot(value: object) -> str:
    text = str(value) if type(value) is int else value or ""
    if not isinstance(text, str):
        raise Unusable("invalid_lot", "A lot is a string of 1 to 20 printable ASCII characters.")
    try:
        return text and check_lot(text)
    except Gs1Error as error:
        raise Unusable("invalid_lot", str(error)) from None


def _expiry(value: object) -> PrintedDate | None:
    if not value:
        return None
    with suppress(ValueError):
        return (isinstance(value, str) and PrintedDate.read(EXPIRY, value)) or PrintedDate(EXPIRY, day(value))
    raise Unusable("invalid_expiry", "expiry is a date, as YYYY-MM-DD or as the barcode's YYMMDD.")


def location(fields: Mapping[str, Any]) -> Location | None:
    try:
        return Location.parse(fields.get("gln"), fields.get("lat"), fields.get("lon"))
    except LocationError as error:
        raise Unusable("invalid_location", str(error)) from None


def wants_recording(fields: Mapping[str, str]) -> bool:
    wanted = _FLAGS.get(fields.get("record", "").lower())
    if wanted is None:
        raise Unusable("invalid_record", "record is true or false.")
    return wanted


def retail_sighting(
    unit: UnitId, fields: Mapping[str, Any], caller: Caller, now: float, batch_id: UUID | None = None
) -> Sighting:
    gln, lat, lon = _somewhere(location(fields)) or _somewhere(caller.shop) or _NOWHERE
    # As precise as the database keeps it.
    at, kind = round(_scanned_at(fields.get("scanned_at"), now), 6), _kind(fields.get("kind"))
    cancels = _event_id(fields.get("cancels"), "cancels")
    if cancels and kind != VOID:
        raise Unusable("invalid_kind", "Only a void takes cancels.")
    return Sighting(
        unit.key,
        kind,
        at,
        caller.organization_hex,
        gln,
        lat,
        lon,
        _event_id(fields.get("event_id")),
        pack=unit.pack.read_by_retailer() if caller.organization.is_retailer else unit.pack,
        cancels=cancels,
        batch_id=batch_id,
        goods=unit.gtin if unit.sscc else "",
    )


def batch_item(item: Any, caller: Caller, now: float, batch_id: UUID | None) -> tuple[UnitId, Sighting]:
    unit = UnitId.from_item(item).with_pack(item)
    if not item.keys().isdisjoint(DATE_AIS):
        unit = unit.with_dates([(ai, str(item[ai])) for ai in DATE_AIS if item.get(ai)])
    return unit, retail_sighting(unit, item, caller, now, batch_id)


def _somewhere(where: Location | None) -> Location | None:
    """A receiver with no fix often reports 0, 0."""
    if where is None or where.lat or where.lon:
        return where
    return Location(where.gln) if where.gln else None


def shopper_sighting(
    unit: UnitId, fields: Mapping[str, str], shopper: str, now: float, country: str = ""
) -> Sighting:
    """A shopper's position is kept to a tenth of a degree, about 11 km."""
    where = location({"lat": fields.get("lat"), "lon": fields.get("lon")}) if fields else None
    lat, lon = (round(where.lat or 0, 1), round(where.lon or 0, 1)) if where else (None, None)
    return Sighting(
        unit.key, CONSUMER, now, lat=lat, lon=lon, shopper=shopper, pack=unit.pack, country=country
    )


def _kind(value: object) -> str:
    kind = SALE if value is None or value == "" else value.lower() if isinstance(value, str) else ""
    if kind not in RETAIL_KINDS:
        raise Unusable("invalid_kind", "kind is sale, return, void, receiving or shipping.")
    return kind


def _scanned_at(value: object, now: float) -> float:
    if value is None or value == "":
        return now
    try:
        at = moment(_LOST_PLUS.sub(r"\1+", value) if isinstance(value, str) else value).timestamp()
    except ValueError as error:
        raise Unusable("invalid_scanned_at", f"scanned_at: {error}") from None
    if at > now + MAX_SECONDS_AHEAD:
        clock = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(now))
        detail = (
            f"scanned_at is over an hour in the future: it is {clock}. Check the till's clock and offset."
        )
        raise Unusable("invalid_scanned_at", detail)
    if at < 0:
        raise Unusable("invalid_scanned_at", "scanned_at is before 1970. Check the till's clock.")
    return at


def _event_id(value: object, name: str = "event_id") -> str:
    text = "" if value is None else str(value) if type(value) is int else value
    if not isinstance(text, str) or len(text) > MAX_EVENT_ID_LENGTH or not text.isprintable():
        raise Unusable("invalid_event_id", f"{name} is at most {MAX_EVENT_ID_LENGTH} printable characters.")
    return text
