"""Tells which notation a code is in, and reads it."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from closient.gs1.bracketed import read_bracketed
from closient.gs1.codes import ScannedCode, code_from
from closient.gs1.dates import DATE_AIS, read_date
from closient.gs1.digital_link import read_link
from closient.gs1.element_strings import GS, SEPARATOR_ADVICE, read_element_string
from closient.gs1.epc_binary import read_tag
from closient.gs1.epc_urns import read_sgtin_urn, urn_scheme
from closient.gs1.errors import Gs1Error, NoProductCode, WrongScannerSetting, quoted
from closient.gs1.identifiers import PRODUCT_AIS, Fields, fits, identifier_at
from closient.gs1.keys import is_digits
from closient.gs1.retail import announced_gtin, inferred_gtin, join_composite
from closient.gs1.stand_ins import Splitter, restore_in_bracketed, restore_separators

_FNC1 = "\xe8"  # Data Matrix's codeword 232, which some decoders pass on.
# White space or a byte-order mark, then a symbology identifier such as ]d2, with FNC1 on either side.
_PREAMBLE = re.compile(r"[ \t\r\n\ufeff\x1d\xe8]*(?:(\][A-Za-z][0-9A-Za-z])[ \x1d\xe8]*)?")
_SHORTEST_ELEMENT_STRING = len("01") + 14
_JOINED_DATE = re.compile(r"(?=(?:1[567]|7003)([0-9]{6}))")
# Digits that give an older date are likelier to be chance.
_LONGEST_EXPIRED = timedelta(days=3653)
_NOTATIONS = "a GS1 Digital Link, a GS1 element string, an SGTIN or a GTIN"


def read_code(raw: str) -> ScannedCode:
    symbology, text = unwrap(raw)
    text = join_composite(text, symbology)
    if gtin := announced_gtin(text.rstrip(" "), symbology):
        return ScannedCode(gtin)
    try:
        return _read(text)
    except Gs1Error:
        if gtin := inferred_gtin(text.rstrip(" "), symbology):
            return ScannedCode(gtin)
        # Last, because hexadecimal can look like an element string.
        if code := _read_epc(text.rstrip(" ")):
            return code
        raise


def unwrap(raw: str) -> tuple[str, str]:
    """The symbology identifier in capitals, and the code without what the scanner added."""
    # Two pictures of GS: Unicode's, and code page 437's. No serial can hold either.
    text = raw.replace("\u241d", GS).replace("\u2194", GS)
    preamble = _PREAMBLE.match(text)
    assert preamble is not None  # It matches the empty string.
    body = text[preamble.end() :]
    if _FNC1 in preamble[0]:
        body = body.replace(_FNC1, GS)
    return (preamble[1] or "").upper(), body.rstrip("\r\n\t" + GS)


def _read(text: str) -> ScannedCode:
    digits = text.rstrip(" ")
    if 1 < len(digits) < _SHORTEST_ELEMENT_STRING and is_digits(digits):
        return code_from({"01": digits}, [])
    if code := read_link(text):
        return code
    restored = restore_separators(text).lstrip(GS)
    if restored.startswith("("):
        return _with_gtin(text, read_bracketed(restore_in_bracketed(restored)))
    if is_digits(restored[:2]):
        fields = _element_fields(text, restored)
        code = _with_gtin(text, fields)
        if GS in restored:
            return code
        _refuse_if_a_number_runs_on(text, fields)
        return replace(code, has_unreadable_date=True) if _hides_passed_date(code, fields) else code
    raise NoProductCode(f"Expected {_NOTATIONS}, but found {quoted(text) if text else 'an empty code'}.")


def _read_epc(text: str) -> ScannedCode | None:
    scheme = urn_scheme(text)
    if scheme not in (None, "sgtin"):
        raise NoProductCode(f"The EPC {quoted(text)} names no unit of a product: expected an SGTIN.")
    return read_sgtin_urn(text) if scheme else read_tag(text)


def _element_fields(text: str, restored: str) -> Fields:
    """Stand-ins that would make the code contradict itself are not separators after all."""
    try:
        return read_element_string(restored)
    except Gs1Error:
        with suppress(Gs1Error):
            return read_element_string(text)
        raise


def _hides_passed_date(code: ScannedCode, fields: Fields) -> bool:
    """With its separators lost, `10L1` `17200101` reads as a lot, and the pack as one with no date.

    So it is after a serial, a price or any other value that needs a separator.
    """
    if code.expiry:
        return False
    for ai, value in fields.items():
        for found in _JOINED_DATE.finditer(value, 1):
            day, identifier, today = read_date(found[1]), identifier_at(ai), datetime.now(UTC).date()
            has_passed = day is not None and today - _LONGEST_EXPIRED <= day < today
            is_open_ended = identifier is not None and not identifier.predefined
            if has_passed and is_open_ended and found.start() in Splitter(value).field_starts:
                return True
    return False


def _refuse_if_a_number_runs_on(text: str, fields: Fields) -> None:
    """A price or a count that holds letters has swallowed the serial or the lot that came after it."""
    for ai, value in fields.items():
        identifier = identifier_at(ai)
        if identifier is None or identifier.predefined or fits(identifier, value):
            continue
        for start in Splitter(value).field_starts:
            if value.startswith(("10", "21"), start) and fits(identifier, value[:start]):
                raise WrongScannerSetting(
                    f"In {quoted(text)}, ({ai}) runs on into the next field. The scanner {SEPARATOR_ADVICE}"
                )


def _with_gtin(text: str, fields: Fields) -> ScannedCode:
    if fields.keys().isdisjoint(PRODUCT_AIS):
        raise NoProductCode(f"The code {quoted(text)} has no GTIN: expected application identifier (01).")
    return code_from(fields, [(ai, fields[ai]) for ai in DATE_AIS if ai in fields])
