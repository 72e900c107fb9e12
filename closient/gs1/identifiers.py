"""Application identifiers (AIs): which exist, and how long their values are."""

import re
from functools import cache
from typing import NamedTuple

from closient.gs1.dates import is_placeholder, read_date
from closient.gs1.errors import Gs1Error, quoted
from closient.gs1.keys import is_gtin
from closient.gs1.qualifiers import MAX_VALUE_LENGTH, QUALIFIERS, is_qualifier_value

# The values found in one code, by AI.
Fields = dict[str, str]


class Identifier(NamedTuple):
    ai: str
    max_length: int
    # A value of predefined length needs no separator after it. All of those are numeric.
    predefined: bool
    # What the AI and its value match together. The common AIs have rules of their own.
    pattern: str = ""


# These name a product: the item itself, one made to order, a piece of one, and the items in a case or pallet.
CONTENTS = "02"
PRODUCT_AIS = ("01", "03", "8006", CONTENTS)
# Most codes hold only these, so most processes never pay for importing biip.
_COMMON = {
    "01": Identifier("01", 14, predefined=True),
    "17": Identifier("17", 6, predefined=True),
    **{ai: Identifier(ai, MAX_VALUE_LENGTH, predefined=False) for ai in QUALIFIERS},
}
# An AI's first two digits decide its length. Asking biip is slow, so it is asked only about these.
_AI = re.compile(
    r"0[0-3]|1[0-35-7]|2[0-2]|3[07]|9[0-9]|(?:2[3-5]|4[0-2]|71)[0-9]|(?:3[1-69]|43|7[02]|8[0-2])[0-9]{2}"
)


def identifier_at(text: str, position: int = 0) -> Identifier | None:
    """The AI that starts here. No AI is the start of another, so there is at most one."""
    digits = _AI.match(text, position)
    return (_COMMON.get(digits[0]) or _look_up(digits[0])) if digits else None


@cache  # Bounded: the argument is two to four digits.
def _look_up(digits: str) -> Identifier | None:
    from biip import ParseError
    from biip.gs1_application_identifiers import GS1ApplicationIdentifier

    try:
        entry = GS1ApplicationIdentifier.extract(digits)
    except ParseError:
        return None
    # A format reads like "N4+N3+X..27" or "N4+N6+[-]": the AI, then each part of the value.
    parts = entry.format.split("+")[1:]
    length = sum(max(map(int, re.findall(r"[0-9]+", part)), default=1) for part in parts)
    return Identifier(entry.ai, length, predefined=not entry.separator_required, pattern=entry.pattern)


def fits(identifier: Identifier, value: str) -> bool:
    """Whether the value is one that this AI can have."""
    if identifier.ai in QUALIFIERS:
        return is_qualifier_value(value)
    if identifier.ai in ("01", "02", "03"):
        return len(value) == identifier.max_length and is_gtin(value)
    if identifier.ai in ("15", "16", "17"):
        return len(value) == identifier.max_length and (is_placeholder(value) or read_date(value) is not None)
    return bool(value and re.fullmatch(identifier.pattern, identifier.ai + value, re.ASCII))


def add_field(fields: Fields, ai: str, value: str) -> None:
    """An AI may be repeated, but only with the same value."""
    earlier = fields.setdefault(ai, value)
    if earlier != value:
        raise Gs1Error(
            f"A code has one value for each application identifier, but ({ai}) appears twice, "
            f"as {quoted(earlier)} and as {quoted(value)}."
        )
