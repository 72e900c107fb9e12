"""A column of barcode numbers, judged as a whole. One number in ten passes a check digit by chance."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

from closient.gs1 import Gs1Error, Gtin, check_digit
from closient.gs1.keys import GTIN_LENGTHS, is_digits
from closient.gs1.retail import read_as_upc_e
from closient.lib.tables import check_not_rounded

# No real code has this few digits left once its leading zeros are gone.
MIN_GTIN_DIGITS = 5
_NOISE = re.compile(r"[\s\-\u200b-\u200f\u202a-\u202e\ufeff]|[.,]0{1,2}$|^(?i:isbn):?")
_THOUSANDS = re.compile(r"[0-9]{1,3}(?:[.,][0-9]{3}){2,}")
_ISBN_10 = re.compile("[0-9]{9}[0-9Xx]")
_HYPHENATED_ISBN = re.compile(r"(?i:isbn).*|[0-9]{1,5}-[0-9]{1,7}-[0-9]{1,6}-[0-9Xx]")
_FEWEST_FAILURES = 4


def digits_of(text: str) -> str:
    digits = _NOISE.sub("", text)
    return re.sub("[.,]", "", digits) if _THOUSANDS.fullmatch(digits) else digits


def read_gtin(text: str) -> str:
    """The GTIN-14. Lost leading zeros are restored, and a UPC-E is expanded, if the check digit agrees."""
    digits = digits_of(check_not_rounded(text))
    if not is_digits(digits) or not MIN_GTIN_DIGITS <= len(digits) < 12:
        return _parsed(digits)
    if _passes(digits):
        return digits.zfill(14)
    if len(digits) in (7, 8) and (expanded := read_as_upc_e(digits.zfill(8))):
        return expanded
    if len(digits) in GTIN_LENGTHS:
        return _parsed(digits)
    raise ValueError(
        f"A GTIN has 8, 12, 13 or 14 digits, but {digits} has {len(digits)}, and its check digit "
        "is wrong even with leading zeros restored."
    )


def _parsed(digits: str) -> str:
    try:
        return Gtin.parse(digits).value
    except Gs1Error as error:
        raise ValueError(str(error)) from None


def _passes(digits: str) -> bool:
    return is_digits(digits) and check_digit(digits[:-1]) == int(digits[-1])


def _as_isbn(code: str) -> str | None:
    """The EAN of an ISBN-10."""
    if not _ISBN_10.fullmatch(code):
        return None
    values = [10 if character in "Xx" else int(character) for character in code]
    if sum(value * (10 - place) for place, value in enumerate(values)) % 11:
        return None
    return f"0978{code[:9]}{check_digit(f'978{code[:9]}')}"


class CheckDigits:
    """Tells whether so many of a column's numbers fail their check digit that the others pass by chance."""

    def __init__(self, numbers: Iterable[str], read: Callable[[str], object]) -> None:
        # By the number of digits, and under 0 for all of them together.
        self.passed, self.failed = Counter[int](), Counter[int]()
        for digits in {
            number for number in numbers if is_digits(number) and MIN_GTIN_DIGITS <= len(number) <= 14
        }:
            try:
                read(digits)
            except ValueError:
                self.failed.update((0, len(digits)))
            else:
                self.passed.update((0, len(digits)))

    def doubt_of(self, digits: str) -> str:
        """For a number that passes: a note, or the empty string. Raises ValueError if it passes by chance."""
        length = len(digits)
        # Numbers of another length, which all pass, are not in doubt.
        scope = 0 if self.failed[length] < _FEWEST_FAILURES and self.passed[length] < 3 else length
        failed, passed = self.failed[scope], self.passed[scope]
        if failed < _FEWEST_FAILURES or failed <= passed:
            return ""
        told = (
            f"{failed:,} of {failed + passed:,} such numbers in this column fail their check digit, so the "
            "rest may pass by chance. The column may hold codes without their check digit, or item numbers."
        )
        # A few odd numbers in a good column, as public data sets have, are only noted.
        if failed >= 2 * passed and failed * 4 >= self.passed[0]:
            raise ValueError(f"{told} Send the whole numbers, as they are printed under the barcodes.")
        return told


class BarcodeColumn:
    def __init__(self, heading: str, cells: Iterable[str]) -> None:
        numbers = {digits_of(cell) for cell in cells}
        # Ten digits may be an ISBN-10, or a GTIN that has lost its zeros.
        tens = [(bool(_as_isbn(code)), _passes(code)) for code in numbers if len(code) == 10]
        only_isbns, only_gtins = tens.count((True, False)), tens.count((False, True))
        self.is_of_books = heading.lower().startswith("isbn") or only_isbns > only_gtins + tens.count(
            (False, False)
        )
        self.has_other_tens = only_gtins > 0
        self.has_upc_es = any(
            len(code) == 8 and read_as_upc_e(code) and not _passes(code) for code in numbers
        )
        self.check_digits = CheckDigits(numbers, self._gtin)

    def read(self, text: str) -> tuple[str, str]:
        """The GTIN-14, and a note if it is in doubt. Raises ValueError."""
        gtin, digits = self._gtin(text), digits_of(text)
        doubt = self.check_digits.doubt_of(digits)
        if not doubt and gtin == digits.zfill(14):
            if _as_isbn(digits) and not self.has_other_tens:
                doubt = (
                    "This was read as a GTIN that has lost its zeros. If it is an ISBN, give its 13 digits."
                )
            elif self.has_upc_es and read_as_upc_e(digits):
                doubt = "This is a valid GTIN-8, and was read as one. If it is a UPC-E, give its 12 digits."
        return gtin, doubt

    def _gtin(self, text: str) -> str:
        digits = digits_of(text)
        is_a_book = self.is_of_books or _HYPHENATED_ISBN.fullmatch(text) or digits.endswith(("X", "x"))
        # An ISBN may have lost its leading zero too.
        isbn = is_a_book and len(digits) in (9, 10) and _as_isbn(digits.zfill(10))
        return isbn or read_gtin(text)
