"""A column of dates, whose cells settle each other's order of day and month."""

import re
import time
from datetime import date
from functools import lru_cache
from itertools import islice

from closient.lib.dates import DAY_FIRST, MAX_LENGTH, MONTH_FIRST, ONLY, date_from, readings_of, split_date
from closient.lib.tables.cells import check_not_failed
from closient.lib.tables.date_cells import SheetDates, check_not_a_year

_FORMAT = re.compile(r"(?<![a-z])(?:(?:yy|mm|dd|jj|tt|aa)[ymdjta]*[-/. ]?){2,3}(?![a-z])")
# A pack's 12/27 is a month. 12/05 would be one long past, so it is more likely a day with no year.
_MAX_YEARS = 10
YEAR_FIRST = "year first"
_ORDERS = {"d": DAY_FIRST, "m": MONTH_FIRST}


class AmbiguousDate(ValueError):
    pass


class DateColumn:
    """Reads one column's dates. 03/04/2026 is settled by any 31/12/2026 that the column has shown.

    Pass every cell to `learn` first, so that a later row can settle an earlier one. A format in the
    `heading`, as in "Expiry (MM/YY)", settles them too.
    """

    def __init__(self, heading: str = "") -> None:
        self.orders: set[str] = set()
        self.sheet = SheetDates()
        self.may_lack_years = False
        self.may_be_reversed = False
        written = found[0] if (found := _FORMAT.search(heading.lower())) else ""
        # JJ is the day in French and the year in German.
        written = written.translate(str.maketrans("jta", "ddy" if "aa" in written else "ydy"))
        self.format: list[str] = re.findall("y+|m+|d+", written)
        self.is_stated_in_digits = written.strip().isalpha()
        self.stated = written and _ORDERS.get(written[0], YEAR_FIRST)

    def learn(self, text: str) -> None:
        self.sheet.learn(text)
        text = text[: MAX_LENGTH + 1]
        if pair := _pair(text):
            self.may_lack_years |= _month_of(*pair) is not None and not _is_plainly_a_month(*pair)
        elif len(readings := readings_of(text)) == 1 and ONLY not in readings:
            self.orders.update(readings)
        self.may_be_reversed |= _is_likelier_reversed(text)

    def depends_on_others(self, text: str) -> bool:
        if self.sheet.depends_on_others(text):
            return True
        text = text[: MAX_LENGTH + 1]
        return len(readings_of(text)) > 1 or _pair(text) is not None or _reversed(text) is not None

    def read(self, text: str) -> date:
        return self.read_with_note(text)[0]

    def read_with_note(self, text: str) -> tuple[date, str]:
        self.learn(text)
        # As a number, 050627 under the heading DDMMYY has lost its zero.
        if self.is_stated_in_digits and text.isdigit() and len(text) == sum(map(len, self.format)) - 1:
            text = f"0{text}"
        return self.sheet.read(text) or (check_not_a_year(self._read_text(str(check_not_failed(text)))), "")

    def _read_text(self, text: str) -> date:
        short = text[: MAX_LENGTH + 1]
        is_contradicted = self.stated != YEAR_FIRST and self.orders - {self.stated}
        if not is_contradicted and (parts := self._as_stated(short)):
            stated = date_from(parts["y"], parts["m"], parts.get("d", "0"))
            readings = {ONLY: stated} if stated else {}
        elif (pair := _pair(short)) and (month := self._read_month(text, *pair)):
            return month
        else:
            readings = readings_of(short)
            is_in_doubt = self.may_be_reversed or (self.stated == YEAR_FIRST and not short.isdigit())
            if is_in_doubt and readings and (other := _reversed(short)):
                raise AmbiguousDate(
                    f"{text} may mean {next(iter(readings.values()))} or {other}. Write it as YYYY-MM-DD, "
                    "or put its format, such as DDMMYY, in the column's heading."
                )
        if len(readings) == 1:
            return next(iter(readings.values()))
        if not readings:
            raise ValueError(f"Expected a real date such as 2026-12-31, not {text[:30]!r}.")
        # Nobody writes the month first with dots, unless this column does.
        usual = DAY_FIRST if "." in text[:3] else ""
        orders = (self.orders | {self.stated}) & readings.keys() or readings.keys() & {usual}
        if len(orders) == 1:
            return readings[next(iter(orders))]
        raise AmbiguousDate(
            f"{text} may mean {readings[DAY_FIRST]} or {readings[MONTH_FIRST]}, and the column's other "
            "dates do not settle it. Write it as YYYY-MM-DD."
        )

    def _as_stated(self, text: str) -> dict[str, str]:
        """The year, month and any day, if the text has the form that the heading states."""
        (shape, parts), letters = split_date(text), [part[0] for part in self.format]
        if shape in ("n", "y") and len(parts[0]) == sum(map(len, self.format)):
            digits = iter(parts[0])
            parts = ["".join(islice(digits, len(part))) for part in self.format]
        if len(parts) != len(letters) or not {"y", "m"} <= set(letters):
            return {}
        stated = dict(zip(letters, parts, strict=True))
        fits = all(part.isdigit() or letter == "m" for letter, part in stated.items())
        # 31/12/27 fits DD/MM/YYYY, but not YYYY-MM-DD.
        year_lengths = (4,) if self.format[0] == "yyyy" else (2, 4)
        is_iso = shape[0] == "y" and letters[0] != "y" and len(shape) > 1
        return stated if fits and not is_iso and len(stated["y"]) in year_lengths else {}

    def _read_month(self, text: str, first: str, second: str) -> date | None:
        """12/27 or Dec-27, unless the column suggests the 27th of December."""
        month = _month_of(first, second)
        if month and _is_plainly_a_month(first, second):
            has_days = self.may_lack_years or (first.isdigit() and MONTH_FIRST in (*self.orders, self.stated))
            if not has_days or not date_from("2000", first, second):
                return month
        if month or _month_of(second, first):
            raise AmbiguousDate(
                f"{text} may be a month and a year, or a day with no year. "
                "Write it as YYYY-MM, or put MM/YY in the column's heading."
            )
        return None


def _month_of(month: str, year: str) -> date | None:
    return date_from(year, month, "0") if len(year) == 2 and year.isdigit() else None


def _is_plainly_a_month(month: str, year: str) -> bool:
    found = _month_of(month, year)
    return found is not None and _years_ahead(found) >= -_MAX_YEARS


def _years_ahead(day: date) -> int:
    return day.year - time.gmtime().tm_year


@lru_cache(maxsize=8192)
def _reversed(text: str) -> date | None:
    """27-12-31 with its year first, or 311227 with its year last, if that is a likely expiry."""
    match split_date(text):
        case "nnn" | "nwn", [year, month, day] if len(year) == 2:
            found = date_from(year, month, day)
        case "n", [digits] if len(digits) == 6 and digits[:2] != "00":
            found = date_from(digits[4:], digits[2:4], digits[:2])
        case _:
            return None
    is_another = found not in readings_of(text).values()
    return found if found and is_another and 0 <= _years_ahead(found) <= _MAX_YEARS else None


def _is_likelier_reversed(text: str) -> bool:
    return _reversed(text) is not None and all(
        _years_ahead(day) < -_MAX_YEARS for day in readings_of(text).values()
    )


def _pair(text: str) -> list[str] | None:
    shape, parts = split_date(text)
    return parts if shape in ("nn", "wn", "nw") else None
