"""Plain EAN and UPC barcodes, with UPC-E, the add-ons of books and magazines, and composites."""

import re

from closient.gs1.codes import MISREAD_ADVICE
from closient.gs1.keys import check_gtin, is_digits, is_gtin

# ]E1 and ]E2 announce an add-on that is sent as a symbol of its own.
_MARKED_ADD_ON = re.compile(r"([0-9]{8}|[0-9]{12,13})(?:[ -]|\][Ee][12])(?:[0-9]{2}|[0-9]{5})")
# The length of the main barcode, by the length with an add-on.
_MAIN_LENGTHS = {10: 8, 13: 8, 14: 12, 15: 13, 17: 12, 18: 13}
_WITH_ADD_ON, _EAN_8 = "]E3", "]E4"
# The linear part, any add-on, and the mark before the two-dimensional part. Label software writes a bar.
_COMPOSITE = re.compile(
    r"(?:\(01\)|01(?=[0-9]{14}))?([0-9]{8,18})(?:\][Ee][12][0-9]{2,5})?"
    r"(?:[\s\x1d|]{0,3}\][Ee]0\x1d?|\|)(?=[(0-9])"
)


def join_composite(text: str, symbology: str) -> str:
    """A composite's two parts as one element string. Other text comes back unchanged."""
    linear = _COMPOSITE.match(text)
    if linear is None:
        return text
    digits, rest = linear[1], text[linear.end() :]
    gtin = announced_gtin(digits, symbology) or _expanded(digits, symbology)
    if gtin is None:
        return text if len(digits) > 14 else check_gtin(digits, MISREAD_ADVICE)
    return f"(01){gtin}{rest}" if rest.startswith("(") else f"01{gtin}{rest}"


def announced_gtin(text: str, symbology: str) -> str | None:
    """The GTIN of a barcode whose add-on is shown by a mark or by the symbology identifier."""
    if marked := _MARKED_ADD_ON.fullmatch(text):
        return _expanded(marked[1], symbology) or check_gtin(marked[1], MISREAD_ADVICE)
    if symbology == _WITH_ADD_ON and is_digits(text) and not (len(text) == 13 and is_gtin(text)):
        return _expanded(text[: _MAIN_LENGTHS.get(len(text), 0)], symbology)
    return None


def inferred_gtin(text: str, symbology: str) -> str | None:
    """The GTIN of digits that are no other valid code, if they are a UPC-E or have an add-on."""
    if not is_digits(text) or symbology[:2] not in ("", "]E"):
        return None
    if len(text) == 13 and symbology != _EAN_8:
        return None  # One misread EAN-13 in ten starts with a valid GTIN-8.
    return _expanded(text[: _MAIN_LENGTHS.get(len(text))], symbology)


def _expanded(digits: str, symbology: str) -> str | None:
    if is_gtin(digits):
        return digits.zfill(14)
    if len(digits) == 8 and digits[0] in "01" and symbology != _EAN_8 and is_gtin(_upc_a(digits)):
        return _upc_a(digits).zfill(14)
    return None


def read_as_upc_e(gtin: str) -> str | None:
    """The GTIN that a GTIN-8 would be if it were a UPC-E. Most UPC-Es pass both check digits."""
    return _upc_a(gtin).zfill(14) if len(gtin) == 8 and gtin[0] in "01" and is_gtin(_upc_a(gtin)) else None


def _upc_a(upc_e: str) -> str:
    """The last digit before the check digit says where zeros were left out."""
    digits, rule, check = upc_e[:6], upc_e[6], upc_e[7]
    if rule in "012":
        return f"{digits[:3]}{rule}0000{digits[3:]}{check}"
    if rule in "34":
        kept = int(rule) + 1
        return f"{digits[:kept]}00000{digits[kept:]}{check}"
    return f"{digits}0000{rule}{check}"
