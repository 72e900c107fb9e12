"""A column of serials or lots, and what a spreadsheet or a shorthand may have done to them."""

import re
from collections import Counter

from closient.lib.tables.cells import DateCell, NumberCell, check_not_rounded

_CURE = "Format the column as Text, enter the codes again and save."
_AS_A_NUMBER = re.compile(r"[0-9]{2,}\.0|[0-9]{1,3}(?:,[0-9]{3})+")
_MONTH = (
    "(?:[Jj]anv?|[Ff]eb|[Ff]évr?|[Mm]ar|[Mm]ars|Mär|Mrz|mrt|[Aa]pr|[Aa]vr|[Aa]br|[Mm]a[yij]|mag|mei|[Jj]u[nl]|juin"
    "|juil|giu|lug|[Aa]ug|ago|août|[Ss]ept?|set|[Oo][ck]t|ott|out|[Nn]ov|[Dd]e[cz]|déc|dic|ene|gen|fev)"
)
# How a spreadsheet writes what it made of 1-2, and of 1-45 or 1-2-26.
_DAY_AND_MONTH = re.compile(rf"[0-9]{{1,2}}(?:-|/|\. ?){_MONTH}")
_MONTH_OR_DATE = re.compile(
    rf"{_MONTH}[- ][0-9]{{2}}|[0-9]{{1,2}}([./])[0-9]{{1,2}}\1[0-9]{{4}}|[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}"
)
_PAIR = re.compile("[0-9]{1,4}[-/][0-9]{1,4}")
_ROUND = re.compile("[1-9][0-9]{0,4}0{7,}")
# A spreadsheet keeps so many digits of a number.
_KEPT_DIGITS = 15
_MAY_BE_DAMAGED = re.compile(rf"[0-9]{{{_KEPT_DIGITS}}}0+|{_ROUND.pattern}|{_MONTH_OR_DATE.pattern}")


class CodeColumn:
    """Pass every cell to `learn` before reading one that `depends_on_others`.

    In a workbook, a cell of text is as it was typed. In a text file, any cell may have been a date or number.
    """

    def __init__(self, *, is_of_a_workbook: bool) -> None:
        self.is_of_a_workbook = is_of_a_workbook
        self.has_pairs = False
        # By their number of digits: the codes of digits alone, and those of them that end in telltale zeros.
        self.numbers, self.rounded = Counter[int](), Counter[int]()

    def learn(self, text: str) -> None:
        self.has_pairs |= _PAIR.fullmatch(text) is not None
        if text.isdigit():
            self.numbers[len(text)] += 1
            self.rounded[len(text)] += bool(_has_lost_digits(text) or _ROUND.fullmatch(text))

    def depends_on_others(self, text: str) -> bool:
        return _MAY_BE_DAMAGED.fullmatch(text) is not None

    def read(self, text: str) -> tuple[str, str]:
        """The code, and a note if it is in doubt. Raises ValueError if it is damaged."""
        if isinstance(text, DateCell):
            if text.as_a_code:
                return text.as_a_code, ""
            raise ValueError(f"A spreadsheet has turned this code into the date or time {text}. {_CURE}")
        if isinstance(text, NumberCell) and text.is_scientific:
            raise ValueError(_became_a_number(text))
        if _AS_A_NUMBER.fullmatch(text):
            raise ValueError(f"{text[:30]} looks like a code that was saved as a number. {_CURE}")
        if _DAY_AND_MONTH.fullmatch(text) and not self.is_of_a_workbook:
            raise ValueError(_became_a_date(text))
        if self.depends_on_others(text):
            return str(text), self._doubt_of_digits(text) if text.isdigit() else self._doubt_of_date(text)
        if isinstance(text, NumberCell) and "." in text:
            return str(text), f"This code is stored as a number, so any zeros at its end are lost. {_CURE}"
        return str(check_not_rounded(text)), ""

    def _doubt_of_date(self, text: str) -> str:
        if self.is_of_a_workbook:
            return ""
        if self.has_pairs:
            raise ValueError(_became_a_date(text))
        return "This code looks like a date. If a spreadsheet made it one, it is not what the packs carry."

    def _doubt_of_digits(self, text: str) -> str:
        """One code in ten ends in a zero by chance, so it takes several zeros to tell."""
        total, rounded = self.numbers[len(text)], self.rounded[len(text)]
        if not _has_lost_digits(text):
            if rounded < total:
                return ""
            if isinstance(text, NumberCell):
                raise ValueError(_became_a_number(text))
            return f"This code is a very round number, as a spreadsheet makes of one such as 100E10. {_CURE}"
        zeros = len(text) - _KEPT_DIGITS
        told = f"digits after the fifteenth are all zeros, as when a spreadsheet has dropped them. {_CURE}"
        if rounded * zeros >= 3 and (rounded == total or rounded > 1 + 3 * total / 10**zeros):
            raise ValueError(f"In {text[:30]} and others like it, the {told}")
        return f"The {told}" if rounded == total else ""


def _has_lost_digits(text: str) -> bool:
    return len(text) > _KEPT_DIGITS and not text[_KEPT_DIGITS:].strip("0")


def _became_a_date(text: str) -> str:
    return f"{text} looks like a code, such as 1-2, that a spreadsheet has turned into a date. {_CURE}"


def _became_a_number(text: str) -> str:
    return f"{text} looks like a code, such as 100E10, that a spreadsheet has turned into a number. {_CURE}"
