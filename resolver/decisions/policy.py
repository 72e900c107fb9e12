"""What a product's trusted owner has declared about its serials."""

import string
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from closient.gs1 import CHARSET_82

DEFAULT_MAX_SHOPPERS = 25
CHARSETS = {
    "digits": frozenset(string.digits),
    "upper_alphanumeric": frozenset(string.digits + string.ascii_uppercase),
    "alphanumeric": frozenset(string.digits + string.ascii_letters),
    "gs1": CHARSET_82,
}


@dataclass(frozen=True, slots=True)
class Policy:
    min_length: int | None = None
    max_length: int | None = None
    prefix: str = ""
    charset: str | None = None
    registry_complete: bool = False
    max_shoppers: int = DEFAULT_MAX_SHOPPERS

    def fault_in(self, serial: str) -> str:
        """How the serial breaks the format, or the empty string."""
        if self.min_length and len(serial) < self.min_length:
            return f"it has {len(serial)} characters, and the least is {self.min_length}"
        if self.max_length and len(serial) > self.max_length:
            return f"it has {len(serial)} characters, and the most is {self.max_length}"
        if not serial.startswith(self.prefix):
            return "it does not start with the declared prefix"
        if self.charset and not CHARSETS[self.charset].issuperset(serial[len(self.prefix) :]):
            return f"it has a character outside the set {self.charset}"
        return ""


class Registration(NamedTuple):
    """What the trusted owner has declared about one unit. The lot and dates may be a former owner's."""

    owner: str = ""
    # Those who were the trusted owner before, and whose word still stands. The latest is last.
    former_owners: tuple[str, ...] = ()
    policy: Policy = Policy()
    has_serials: bool = False
    has_links: bool = False
    # Whether any of them has registered, blocked or exempted this serial.
    is_listed: bool = False
    is_issued: bool = False
    is_exempt: bool = False
    lot: str = ""
    expiry: date | None = None
    best_before: date | None = None
    # The id of the print run that made the serial.
    run: str = ""
