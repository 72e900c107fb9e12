"""Whatever a scanner sends, read as a GTIN and its qualifiers."""

import re
from dataclasses import dataclass
from datetime import date

from closient.gs1.bracketed import read_bracketed
from closient.gs1.dates import read_date
from closient.gs1.digital_link import read_link
from closient.gs1.element_strings import GS, SEPARATOR_ADVICE, read_element_string
from closient.gs1.errors import Gs1Error, quoted
from closient.gs1.identifiers import Fields
from closient.gs1.keys import check_gtin, is_digits
from closient.gs1.qualifiers import QUALIFIERS, check_qualifier

MAX_CODE_LENGTH = 2000
_FNC1 = "\xe8"  # Data Matrix's codeword 232, which some decoders pass on.
# White space or a byte-order mark, then a symbology identifier such as ]d2, with FNC1 on either side.
_PREAMBLE = re.compile(r"[ \t\r\n\ufeff\x1d\xe8]*(?:\][A-Za-z][0-9A-Za-z][ \x1d\xe8]*)?")
_SHORTEST_ELEMENT_STRING = len("01") + 14
_NOTATIONS = "a GS1 Digital Link, a GS1 element string or a GTIN"


@dataclass(frozen=True, slots=True)
class ScannedCode:
    """What a code says. `gtin` has the 8, 12, 13 or 14 digits that stood in it."""

    gtin: str
    serial: str | None = None
    lot: str | None = None
    variant: str | None = None
    expiry: date | None = None


def parse_code(raw: str) -> ScannedCode:
    """Read a Digital Link, a bracketed string, an element string or a plain GTIN."""
    if len(raw) > MAX_CODE_LENGTH:
        raise Gs1Error(
            f"A code has at most {MAX_CODE_LENGTH:,} characters, but {quoted(raw)} has {len(raw):,}."
        )
    fields = _read_fields(_unwrap(raw))
    if "01" not in fields:
        raise Gs1Error(f"The code {quoted(raw)} has no GTIN: expected application identifier (01).")
    return ScannedCode(
        check_gtin(fields["01"], " This is a misread: scan again."),
        _qualifier(fields, "21"),
        _qualifier(fields, "10"),
        _qualifier(fields, "22"),
        read_date(fields.get("17", "")),
    )


def parse_unit(raw: str) -> tuple[str, str]:
    """The GTIN and serial of a code that must identify one unit."""
    code = parse_code(raw)
    if code.serial is not None:
        return code.gtin, code.serial
    message = (
        f"The code {quoted(raw)} has no serial: expected (21) as well as the GTIN, to identify one unit."
    )
    if _may_hide_serial(_unwrap(raw), code.lot or code.variant or ""):
        message += f" If the label shows a serial, the scanner {SEPARATOR_ADVICE}"
    raise Gs1Error(message)


def _unwrap(raw: str) -> str:
    """Take off what the scanner added, and spell every separator as GS."""
    # Two pictures of GS: Unicode's, and code page 437's. No serial can hold either.
    text = raw.replace("\u241d", GS).replace("\u2194", GS)
    body = _PREAMBLE.sub("", text, count=1)
    if _FNC1 in text[: len(text) - len(body)]:
        body = body.replace(_FNC1, GS)
    return body.rstrip("\r\n\t" + GS)


def _read_fields(text: str) -> Fields:
    if text.startswith("("):
        return read_bracketed(text)
    if is_digits(text[:2]):
        digits = text.rstrip(" ")
        if len(digits) < _SHORTEST_ELEMENT_STRING and is_digits(digits):
            return {"01": digits}
        return read_element_string(text)
    if fields := read_link(text):
        return fields
    raise Gs1Error(f"Expected {_NOTATIONS}, but found {quoted(text) if text else 'an empty code'}.")


def _qualifier(fields: Fields, ai: str) -> str | None:
    """Label templates print an AI even when it has no value; that is the same as leaving it out."""
    value = fields.get(ai)
    return check_qualifier(QUALIFIERS[ai], value) if value else None


def _may_hide_serial(text: str, value: str) -> bool:
    """Whether an element string without separators has a value that could run on into a serial."""
    return is_digits(text[:2]) and GS not in text and "21" in value[1:-1]
