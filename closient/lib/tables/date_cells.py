"""What a spreadsheet may have done to a column of dates."""

import re
from datetime import UTC, date, datetime, timedelta

from closient.lib.dates import ONLY, readings_of
from closient.lib.tables.cells import DateCell, NumberCell

_EPOCH = date(1899, 12, 30)
_DAY_NUMBER = re.compile(r"([0-9]{5})(?:[.,][0-9]+)?")
# As 4/2027 is written without its slash.
_MONTH_AND_YEAR = re.compile("[1-9]20[2-4][0-9]")
_YEARS_BACK, _YEARS_AHEAD = 10, 25
_LAST_MONTH = 12
# Each date has its day at 12 or under by a chance of 0.4, so this many do not by chance.
_SURELY_SWAPPED = 8
_SURELY_FIRSTS = 4


class SheetDates:
    """A spreadsheet that puts the month first makes 11 March of 03/11/2027, and leaves 25/11/2027 as text.

    So a column has had days and months swapped if all its date cells could have been, and none of its text.
    """

    def __init__(self) -> None:
        self.swappable: set[date] = set()
        self.has_unswappable_cell = self.has_left_over_text = self.has_convertible_text = False
        self.has_six_digits = False

    def learn(self, text: str) -> None:
        if isinstance(text, DateCell):
            if self.may_be_swapped(text):
                self.swappable.add(text.day)
            self.has_unswappable_cell |= text.shows_day and text.day.day > _LAST_MONTH
        elif (readings := readings_of(text[:60])) and ONLY not in readings:
            self.has_left_over_text |= len(readings) == 1
            self.has_convertible_text |= len(readings) > 1
        self.has_six_digits |= len(text) == 6 and text.isdigit()

    def may_be_swapped(self, text: str) -> bool:
        return isinstance(text, DateCell) and text.shows_day and text.day.month != text.day.day <= _LAST_MONTH

    def depends_on_others(self, text: str) -> bool:
        return self.may_be_swapped(text) or _DAY_NUMBER.fullmatch(text) is not None

    def read(self, text: str) -> tuple[date, str] | None:
        """The date and any note, or None if the text needs no such care. Raises ValueError."""
        if isinstance(text, DateCell):
            return self._of_a_cell(text)
        number = _DAY_NUMBER.fullmatch(text)
        if number is None:
            return None
        day = (isinstance(text, NumberCell) and text.as_day) or _EPOCH + timedelta(int(number[1]))
        if not -_YEARS_BACK <= day.year - _this_year() <= _YEARS_AHEAD:
            return None
        if self.has_six_digits or _MONTH_AND_YEAR.fullmatch(text):
            raise ValueError(
                f"{text} may be a spreadsheet's number for {day}, or a date that has lost its leading zero. "
                "Write it as YYYY-MM-DD."
            )
        return day, ""

    def _of_a_cell(self, cell: DateCell) -> tuple[date, str] | None:
        day = cell.day
        check_not_a_year(day)
        if not cell.shows_year and day.year <= _this_year():
            raise ValueError(
                f"This cell shows no year, so a spreadsheet may have made {day} of a month and a "
                "year such as "
                f"{day:%m/%d}. Write it as YYYY-MM-DD."
            )
        is_mixed = self.has_left_over_text and not (self.has_convertible_text or self.has_unswappable_cell)
        days = {one.day for one in self.swappable}
        # Many dates are on the first of a month.
        are_firsts = days == {1} and len(self.swappable) >= _SURELY_FIRSTS
        if not (is_mixed and self.may_be_swapped(cell)) or are_firsts:
            return None
        swapped = date(day.year, day.day, day.month)
        cause = (
            "The column mixes date cells with dates that stayed text, "
            "as when a spreadsheet swaps days and months."
        )
        if len(self.swappable) >= _SURELY_SWAPPED and len(days) > 2:
            return swapped, f"{cause} The date cells were swapped back."
        raise ValueError(f"This may be {day} or {swapped}. {cause} Write the dates as YYYY-MM-DD.")


def check_not_a_year(day: date) -> date:
    """A spreadsheet takes 2027 in a date cell for its 2,027th day."""
    if day.year < 1950:
        number = (day - _EPOCH).days
        meant = f"the year {number} alone" if 1990 < number < 2200 else "a small number"
        raise ValueError(
            f"{day} is what a spreadsheet makes of {meant} in a date cell. Write the whole date."
        )
    return day


def _this_year() -> int:
    return datetime.now(UTC).year
