"""Hidden codes, and what a unit remembers of those who have checked its own."""

import hashlib
import hmac
import unicodedata
from typing import NamedTuple

# No two of these look alike, so there is no 0, 1, 2, 5, 8, B, G, I, L, O, Q, S, U, V, Y or Z.
ALPHABET = "34679ACDEFHJKMNPRTWX"
# That is 51.9 bits.
LENGTH, GROUP = 12, 4
MOST_SHOPPERS = 3
SHOPPERS_REMEMBERED = 32
NO_MATCH, FIRST_CHECK, CHECKED_BEFORE = "no_match", "first_check", "checked_before"


def code_of(seed: bytes, key: str) -> str:
    """As it is printed. `seed` is its print run's random secret, so no code need be stored."""
    number, characters = int.from_bytes(hmac.digest(seed, key.encode(), "sha256")), []
    for _ in range(LENGTH):
        number, digit = divmod(number, len(ALPHABET))
        characters.append(ALPHABET[digit])
    return "-".join("".join(characters[start : start + GROUP]) for start in range(0, LENGTH, GROUP))


def matches(typed: str, code: str) -> bool:
    return hmac.compare_digest(_bare(typed), _bare(code))


def _bare(text: str) -> bytes:
    """Without spaces, and without any of the dashes that phones turn a hyphen into."""
    kept = (one for one in unicodedata.normalize("NFKC", text) if unicodedata.category(one) != "Pd")
    return "".join("".join(kept).split()).upper().encode(errors="replace")


def digest_of(receipt: str, key: str) -> str:
    """One browser has one receipt for all its units. With the key in it, their digests cannot be joined."""
    return hashlib.sha256(f"{key} {receipt}".encode(errors="replace")).hexdigest()[:32]


class CodeChecks(NamedTuple):
    """The checks that gave the right code. The field order is the stored format."""

    first_at: float
    # The digest of the first checker's receipt. Their own later checks are not counted.
    receipt: str
    total: int
    # The latest different shoppers, each with the time of their first check.
    shoppers: dict[str, float]

    def with_another(self, shopper: str, now: float) -> "CodeChecks":
        shoppers = list((self.shoppers | {shopper: self.shoppers.get(shopper, now)}).items())
        return self._replace(total=self.total + 1, shoppers=dict(shoppers[-SHOPPERS_REMEMBERED:]))
