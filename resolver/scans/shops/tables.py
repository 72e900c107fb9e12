"""Reads a retailer's shops from a table."""

from collections import Counter
from collections.abc import Mapping
from typing import IO, Any
from unicodedata import normalize

from closient.gs1 import Gln
from closient.lib.tables import (
    PREVIEW_ROWS,
    Columns,
    Fault,
    Notes,
    Options,
    Row,
    check_not_failed,
    check_not_rounded,
    open_upload,
    report,
    spellings,
)
from closient.lib.web.schemas import storable
from orgs.locations import LocationError
from orgs.models import Organization
from products.imports.barcodes import CheckDigits, digits_of
from products.imports.cells import read_country
from resolver.models import Shop
from resolver.scans.shops import directory, misplacing

MAX_ROWS = 50_000
MAX_ERRORS_LISTED = 1000
_WHOSE = "|gps|geo|store|shop|location"
COLUMNS: Columns = {
    "gln": ["global location number", "store gln", "shop gln", "location gln", "gln 13", "iln", "sgln"],
    "name": [
        *("shop name", "store name", "branch name", "location name", "site name"),
        *("shop", "store", "branch", "filiale", "magasin", "tienda", "nom", "nombre", "naam"),
        *("nome", "nazwa", "namn", "loja", "negozio", "winkel", "sklep", "butik"),
    ],
    "lat": [
        *spellings(_WHOSE, "latitude|lat"),
        *spellings("breitengrad|breite|latitud|latitudine|breedtegraad|szerokość geograficzna"),
    ],
    "lon": [
        *spellings(_WHOSE, "longitude|lon|lng|long"),
        *spellings("längengrad|länge|longitud|longitudine|lengtegraad|długość geograficzna"),
    ],
    "timezone": spellings(
        "tz|iana time zone|zeitzone|fuseau horaire|zona horaria|fuso horário|fuso orario|tijdzone|"
        "strefa czasowa|tidszon"
    ),
    "country": spellings("country code|iso country|land|pays|país|paese|kraj"),
}
REQUIRED = ["gln"]
# A spreadsheet drops a GLN's leading zeros, and a company prefix may start with this many.
_MOST_LOST_ZEROS = 4
_ZONES_COUNTRY = "With no country column, the shop counts as being in that zone's country."


def import_upload(file: IO[bytes], retailer: Organization, dry_run: bool, options: Options) -> dict[str, Any]:
    """A blank cell keeps what the directory holds. A bad row spoils no other."""
    held = {shop["gln"]: shop for shop in directory.of(retailer).values("gln", *directory.DETAILS)}
    table, rows = open_upload(file, COLUMNS, REQUIRED, MAX_ROWS, options)
    earlier: dict[str, tuple[int, dict[str, Any]]] = {}
    counts: Counter[str] = Counter()
    faults, notes, changed = [], Notes(), []
    check_digits = CheckDigits((digits_of(row.cells.get("gln", "")) for row in rows), _gln)
    for row in rows:
        values = _read(row)
        if not isinstance(values, Fault):
            values = _judged(row, values, held.get(values["gln"], {}), check_digits, notes)
        if isinstance(values, Fault):
            faults.append(values)
            continue
        gln = values["gln"]
        line, first = earlier.setdefault(gln, (row.line, values))
        if not values.items() <= first.items():
            message = f"Duplicate GLN: line {line} has {gln} with other values, and was used."
            faults.append(Fault(row.line, "gln", message))
        elif line != row.line or (gln in held and values.items() <= held[gln].items()):
            counts["skipped"] += 1
        else:
            counts["updated" if gln in held else "created"] += 1
            changed.append(Shop(organization=retailer, **held.get(gln, {}) | values))
    if not dry_run:
        directory.save(changed)
    preview = [row.cells if isinstance(read := _read(row), Fault) else read for row in rows[:PREVIEW_ROWS]]
    return report(table, counts, faults, preview, dry_run, list(notes), max_errors=MAX_ERRORS_LISTED)


def _judged(
    row: Row, values: dict[str, Any], held: Mapping[str, Any], check_digits: CheckDigits, notes: Notes
) -> dict[str, Any] | Fault:
    """The values as they will be stored, unless the row as a whole, or its column, shows a slip."""
    try:
        if doubt := check_digits.doubt_of(digits_of(row.cells["gln"])):
            notes.add(row.line, "gln", doubt)
    except ValueError as error:
        return Fault(row.line, "gln", str(error))
    if country := values.pop("country", ""):
        values["stated_country"] = country
    elif "country" in row.cells:
        notes.add(row.line, "country", "This is no country that we know, so it was not read.")
    shop = {"lat": None, "timezone": "", "stated_country": "", **held, **values}
    written = row.cells.get("timezone", "")
    if (
        written
        and written.lower() != shop["timezone"].lower()
        and written.lower() in directory.windows_zones()
    ):
        told = f"Windows' {written!r} was read as {shop['timezone']}."
        notes.add(row.line, "timezone", told if shop["stated_country"] else f"{told} {_ZONES_COUNTRY}")
    if shop["lat"] is not None:
        misplaced = misplacing.doubt_of(shop["lat"], shop["lon"], shop["timezone"], shop["stated_country"])
        if misplaced and misplaced.is_certain and values.keys() & {"lat", "timezone", "stated_country"}:
            return Fault(row.line, "lon", misplaced.message)
        if misplaced:
            notes.add(row.line, "lon", misplaced.message)
    return values


def _read(row: Row) -> dict[str, Any] | Fault:
    if row.problem:
        return Fault(row.line, "gln", row.problem)
    values: dict[str, Any] = {}
    cells: Mapping[str, str] = {"gln": "", **row.cells}
    for column, text in cells.items():
        try:
            values[column] = _READERS[column](text)
        except ValueError as error:
            return Fault(row.line, column, str(error))
    try:
        directory.position(values.get("lat"), values.get("lon"))
    except LocationError as error:
        return Fault(row.line, error.field, str(error))
    return values


def _gln(text: str) -> str:
    if not text:
        raise ValueError("This row has no GLN.")
    digits = digits_of(check_not_rounded(text))
    return Gln.parse(digits.zfill(13) if len(digits) >= 13 - _MOST_LOST_ZEROS else digits).value


def _name(text: str) -> str:
    if len(storable(check_not_failed(text))) > directory.MAX_NAME_LENGTH:
        raise ValueError(f"A name has at most {directory.MAX_NAME_LENGTH} characters.")
    return str(text)


def _degrees(text: str) -> float:
    """No thousands occur in degrees, so a comma is always the decimal mark."""
    try:
        return float(
            normalize("NFKC", text).removesuffix("°").replace(",", ".").replace("\N{MINUS SIGN}", "-")
        )
    except ValueError:
        raise ValueError(f"Expected decimal degrees, such as -123.1207, not {text[:30]!r}.") from None


def _country(text: str) -> str:
    """One that is unknown does not spoil the shop's row."""
    try:
        return read_country(text)
    except ValueError:
        return ""


_READERS = {
    "gln": _gln,
    "name": _name,
    "lat": _degrees,
    "lon": _degrees,
    "timezone": directory.zone_name,
    "country": _country,
}
