"""A code from a text box, which a person may have typed."""

from closient.gs1 import Gs1Error, parse_code

_LONGEST_GTIN = 14
_SSCC_LENGTHS = (18, 20)


def tidied(text: str) -> str:
    """People type a barcode's digits in the groups that they are printed in, and spaces around a code."""
    # After a symbology identifier, which only a scanner sends, a final space is the serial's own.
    text = text.lstrip() if text.lstrip().startswith("]") else text.strip()
    digits = "".join(text.replace("-", " ").split())
    if not digits.isdigit() or (len(digits) > _LONGEST_GTIN and len(digits) not in _SSCC_LENGTHS):
        return text
    # The space or hyphen may also stand before an add-on, or be part of a short serial.
    is_meant = _is_a_code(text) and (len(digits) > _LONGEST_GTIN or not _is_a_code(digits))
    return text if is_meant else digits


def _is_a_code(text: str) -> bool:
    try:
        parse_code(text)
    except Gs1Error:
        return False
    return True
