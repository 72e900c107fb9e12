"""The values that narrow a GTIN down: variant, lot and serial."""

import string

from closient.gs1.errors import Gs1Error, quoted

MAX_VALUE_LENGTH = 20
# By application identifier, in the order that a Digital Link's path must follow.
QUALIFIERS = {"22": "variant", "10": "lot", "21": "serial"}
CHARSET_82 = frozenset(string.ascii_letters + string.digits + "!\"%&'()*+,-./:;<=>?_")


def is_qualifier_value(text: str) -> bool:
    return 0 < len(text) <= MAX_VALUE_LENGTH and text.isascii() and text.isprintable()


def check_qualifier(name: str, text: str) -> str:
    """The text itself, if it is 1 to 20 printable ASCII characters."""
    if is_qualifier_value(text):
        return text
    if not text:
        raise Gs1Error(f"A {name} has 1 to {MAX_VALUE_LENGTH} characters, but this one is empty.")
    if len(text) > MAX_VALUE_LENGTH:
        raise Gs1Error(
            f"A {name} has at most {MAX_VALUE_LENGTH} characters, but {quoted(text)} has {len(text)}."
        )
    found = next(c for c in text if not " " <= c <= "~")
    raise Gs1Error(f"A {name} is printable ASCII only, but {quoted(text)} holds U+{ord(found):04X}.")


def check_serial(text: str) -> str:
    return check_qualifier("serial", text)


def check_lot(text: str) -> str:
    return check_qualifier("lot", text)
