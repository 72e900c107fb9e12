"""Element strings as a barcode holds them: `0109521101530018` `10LOT` GS `21SN001`."""

from closient.gs1.errors import Gs1Error, WrongScannerSetting, quoted
from closient.gs1.identifiers import PRODUCT_AIS, Fields, Identifier, add_field, identifier_at
from closient.gs1.keys import is_digits

GS = "\x1d"
SEPARATOR_ADVICE = "seems to drop separators: set it to send FNC1 as the GS character (0x1D)."


def read_element_string(text: str) -> Fields:
    fields: Fields = {}
    runs = text.strip(GS).split(GS)
    for run in runs:
        rest = run
        while rest and not rest.isspace():
            identifier = identifier_at(rest)
            if identifier is None:
                _skip_unknown(text, rest, fields)
                break
            start = len(identifier.ai)
            end = start + identifier.max_length if identifier.predefined else len(rest)
            value, rest = rest[start:end], rest[end:]
            if len(value) > identifier.max_length and len(runs) == 1:
                raise _run_together(text, identifier, value)
            add_field(fields, identifier.ai, value)
    return fields


def _skip_unknown(text: str, rest: str, fields: Fields) -> None:
    """An AI newer than our table is harmless once the unit is known. Earlier, it may hide the unit."""
    if fields.keys().isdisjoint(PRODUCT_AIS) or "21" not in fields or not is_digits(rest[:2]):
        raise Gs1Error(
            f"The code {quoted(text)} cannot be read: "
            f"expected a GS1 application identifier, found {quoted(rest)}."
        )


def _run_together(text: str, identifier: Identifier, value: str) -> Gs1Error:
    return WrongScannerSetting(
        f"In {quoted(text)}, ({identifier.ai}) should have at most {identifier.max_length} characters "
        f"but runs on for {len(value)}. The scanner {SEPARATOR_ADVICE}"
    )
