"""GS1 identification keys: the GTIN of a product and the GLN of a place."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

from closient.gs1.errors import Gs1Error, WrongNumber, quoted

GTIN_LENGTHS = (8, 12, 13, 14)
_PREFIX_LENGTHS = range(4, 13)


def is_digits(text: str) -> bool:
    """`str.isdigit` alone also passes the digits of other scripts, and superscripts."""
    return text.isascii() and text.isdigit()


@lru_cache(maxsize=4096)  # A few products make most of the scans.
def check_digit(body: str) -> int:
    """The GS1 modulo-10 check digit that follows these digits."""
    if not is_digits(body):
        raise Gs1Error(f"A check digit is worked out from the digits 0-9, but found {quoted(body)}.")
    codes = body.encode()
    tripled, plain = codes[::-2], codes[-2::-2]
    zeros = ord("0") * (3 * len(tripled) + len(plain))
    return (zeros - 3 * sum(tripled) - sum(plain)) % 10


def is_gtin(text: str) -> bool:
    return len(text) in GTIN_LENGTHS and is_digits(text) and check_digit(text[:-1]) == int(text[-1])


def check_gtin(text: str, advice: str = "") -> str:
    """The text itself, if it is a GTIN. `advice` ends the message about a wrong check digit."""
    return _check_key("GTIN", text, GTIN_LENGTHS, "8, 12, 13 or 14", advice)


def _check_key(name: str, text: str, lengths: tuple[int, ...], in_words: str, advice: str = "") -> str:
    if not is_digits(text):
        raise Gs1Error(f"A {name} is {in_words} digits (0-9) and nothing else, but found {quoted(text)}.")
    if len(text) not in lengths:
        raise WrongNumber(f"A {name} has {in_words} digits, but {quoted(text)} has {len(text)}.")
    expected = check_digit(text[:-1])
    if int(text[-1]) != expected:
        raise WrongNumber(
            f"The {name} {quoted(text)} has a wrong check digit: "
            f"expected {expected}, found {text[-1]}.{advice}"
        )
    return text


@dataclass(frozen=True, slots=True)
class Gtin:
    """A Global Trade Item Number, held as 14 digits so that all its lengths are equal."""

    value: str

    @classmethod
    def parse(cls, text: str) -> Self:
        return cls(check_gtin(text).zfill(14))

    def __str__(self) -> str:
        return self.value

    def prefix_candidates(self) -> list[str]:
        """Every GS1 Company Prefix that this GTIN could come from, shortest first.

        A U.P.C. Company Prefix counts only in its GS1 form, with a 0 in front. Without that 0
        the same digits can be another company's prefix (U.P.C. 8712345 is 08712345, while
        8712345 is Dutch), so reading them both ways would trust one owner with another's goods.
        """
        digits = self.value[1:]  # The first of the 14 is a packaging indicator.
        if digits.startswith("00000"):
            return []  # A padded GTIN-8: those are issued one by one, not from a company prefix.
        return [digits[:length] for length in _PREFIX_LENGTHS]


@dataclass(frozen=True, slots=True)
class Gln:
    """A Global Location Number."""

    value: str

    @classmethod
    def parse(cls, text: str) -> Self:
        return cls(_check_key("GLN", text, (13,), "13"))

    def __str__(self) -> str:
        return self.value
