"""Element strings as people read them: `(01)09521101530018(21)SN001`."""

import re

from closient.gs1.element_strings import GS
from closient.gs1.errors import Gs1Error, quoted
from closient.gs1.identifiers import PRODUCT_AIS, Fields, add_field, identifier_at
from closient.gs1.keys import is_digits
from closient.gs1.qualifiers import QUALIFIERS

_BRACKETED_AI = re.compile(r"\(([0-9]{2,4})\)")


def read_bracketed(text: str) -> Fields:
    before, *parts = _BRACKETED_AI.split(text)
    if before:
        raise Gs1Error(
            f"A bracketed code starts with an application identifier such as (01), but found {quoted(text)}."
        )
    pairs = list(zip(parts[::2], parts[1::2], strict=True))
    # A space can belong to a serial, so spaces are layout only when the GTIN has them too.
    padding = GS + " " if any(ai in PRODUCT_AIS and " " in value for ai, value in pairs) else GS
    fields: Fields = {}
    for ai, value in _rejoin(pairs):
        add_field(fields, ai, value.strip(padding))
    return fields


def _rejoin(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Give a variant, lot or serial back the bracketed numbers that are its own characters."""
    joined: list[tuple[str, str]] = []
    for ai, value in pairs:
        last_ai, last_value = joined[-1] if joined else ("", "")
        if last_ai in QUALIFIERS and not last_value.endswith(GS) and not _could_be_field(ai, value):
            joined[-1] = (last_ai, f"{last_value}({ai}){value}")
        else:
            joined.append((ai, value))
    return joined


def _could_be_field(ai: str, value: str) -> bool:
    identifier = identifier_at(ai)
    if identifier is None or identifier.ai != ai or not value:
        return False
    if not identifier.predefined:
        return True
    # Accept either sign of a new field, so that a misprinted date or weight stays out of the serial.
    value = value.strip(GS + " ")
    return is_digits(value) or len(value) == identifier.max_length
