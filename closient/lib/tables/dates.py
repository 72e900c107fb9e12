"""Dates as people write them."""

import calendar
import re
import time
import unicodedata
from datetime import date
from functools import lru_cache
from itertools import islice

from closient.gs1.dates import read_date

# In the nine languages of labels. Any start of three letters or more will do.
_MONTHS = (
    "january janvier januari enero janeiro gennaio styczen stycznia",
    "february fevrier februari febrero fevereiro febbraio luty lutego",
    "march mars marz mrz marzo marco maart mrt marzec marca",
    "april avril abril aprile kwiecien kwietnia",
    "may mai mayo maio maggio mei maja",
    "june juin juni junio junho giugno czerwiec czerwca",
    "july juillet juli julio julho luglio lipiec lipca",
    "augustus aout agosto augusti sierpien sierpnia",
    "september septembre septiembre setembro settembre wrzesien wrzesnia",
    "october octobre oktober octubre outubro ottobre pazdziernika",
    "november novembre noviembre novembro listopada",
    "december decembre dezember diciembre dezembro dicembre grudzien grudnia",
)
_TIME = re.compile(r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?$")
_FILLERS = re.compile(
    r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|exp|end|(?:mon|tues|wednes|thurs|fri|satur|sun)day)\b"
)
_FORMAT = re.compile(r"(?<![a-z])(?:(?:yy|mm|dd|jj|tt|aa)[ymdjta]*[-/. ]?){2,3}(?![a-z])")
_MAX_LENGTH = 50
# A pack's 12/27 is a month. 12/05 would be one long past, so it is more likely a day with no year.
_MAX_YEARS = 10
DAY_FIRST, MONTH_FIRST, YEAR_FIRST, ONLY = "day first", "month first", "year first", "only"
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
        self.may_lack_years = False
        self.may_be_reversed = False
        written = found[0] if (found := _FORMAT.search(heading.lower())) else ""
        # JJ is the day in French and the year in German.
        written = written.translate(str.maketrans("jta", "ddy" if "aa" in written else "ydy"))
        self.format: list[str] = re.findall("y+|m+|d+", written)
        self.stated = written and _ORDERS.get(written[0], YEAR_FIRST)

    def learn(self, text: str) -> None:
        text = text[: _MAX_LENGTH + 1]
        if pair := _pair(text):
            self.may_lack_years |= _month_of(*pair) is not None and not _is_plainly_a_month(*pair)
        elif len(readings := _readings(text)) == 1 and ONLY not in readings:
            self.orders.update(readings)
        self.may_be_reversed |= _is_likelier_reversed(text)

    def depends_on_others(self, text: str) -> bool:
        text = text[: _MAX_LENGTH + 1]
        return len(_readings(text)) > 1 or _pair(text) is not None or _reversed(text) is not None

    def read(self, text: str) -> date:
        self.learn(text)
        short = text[: _MAX_LENGTH + 1]
        is_contradicted = self.stated != YEAR_FIRST and self.orders - {self.stated}
        if not is_contradicted and (parts := self._as_stated(short)):
            stated = _date(parts["y"], parts["m"], parts.get("d", "0"))
            readings = {ONLY: stated} if stated else {}
        elif (pair := _pair(short)) and (month := self._read_month(text, *pair)):
            return month
        else:
            readings = _readings(short)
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
        (shape, parts), letters = _split(text), [part[0] for part in self.format]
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
            if not has_days or not _date("2000", first, second):
                return month
        if month or _month_of(second, first):
            raise AmbiguousDate(
                f"{text} may be a month and a year, or a day with no year. "
                "Write it as YYYY-MM, or put MM/YY in the column's heading."
            )
        return None


def _month_of(month: str, year: str) -> date | None:
    return _date(year, month, "0") if len(year) == 2 and year.isdigit() else None


def _is_plainly_a_month(month: str, year: str) -> bool:
    found = _month_of(month, year)
    return found is not None and _years_ahead(found) >= -_MAX_YEARS


def _years_ahead(day: date) -> int:
    return day.year - time.gmtime().tm_year


@lru_cache(maxsize=8192)
def _reversed(text: str) -> date | None:
    """27-12-31 with its year first, or 311227 with its year last, if that is a likely expiry."""
    match _split(text):
        case "nnn" | "nwn", [year, month, day] if len(year) == 2:
            found = _date(year, month, day)
        case "n", [digits] if len(digits) == 6 and digits[:2] != "00":
            found = _date(digits[4:], digits[2:4], digits[:2])
        case _:
            return None
    is_another = found not in _readings(text).values()
    return found if found and is_another and 0 <= _years_ahead(found) <= _MAX_YEARS else None


def _is_likelier_reversed(text: str) -> bool:
    return _reversed(text) is not None and all(
        _years_ahead(day) < -_MAX_YEARS for day in _readings(text).values()
    )


@lru_cache(maxsize=8192)
def _split(text: str) -> tuple[str, list[str]]:
    """The kind of each part (a year of four digits, another number or a word), and the parts."""
    if len(text) > _MAX_LENGTH:
        return "", []
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(c))
    parts = re.findall(r"[0-9]+|[^\W0-9]+", _FILLERS.sub(" ", _TIME.sub("", plain.strip())))
    kinds = (("y" if len(p) == 4 else "n") if p.isascii() and p.isdigit() else "w" for p in parts)
    return "".join(kinds), parts


def _pair(text: str) -> list[str] | None:
    shape, parts = _split(text)
    return parts if shape in ("nn", "wn", "nw") else None


@lru_cache(maxsize=8192)
def _readings(text: str) -> dict[str, date]:
    shape, parts = _split(text)
    if shape in ("nny", "nnn"):
        first, second, year = parts
        both = {DAY_FIRST: _date(year, second, first), MONTH_FIRST: _date(year, first, second)}
        found = {order: day for order, day in both.items() if day}
        return {ONLY: found[DAY_FIRST]} if found and both[DAY_FIRST] == both[MONTH_FIRST] else found
    day = _only_reading(shape, parts)
    return {ONLY: day} if day else {}


def _only_reading(shape: str, parts: list[str]) -> date | None:
    match shape, parts:
        case "n", [digits] if len(digits) == 8:
            return _date(digits[:4], digits[4:6], digits[6:])
        case "n", [digits]:
            return read_date(digits)
        case ("ynn" | "ywn", [year, month, day]) | ("nwy" | "nwn", [day, month, year]):
            return _date(year, month, day)
        case "wny" | "wnn", [month, day, year]:
            return _date(year, month, day)
        case ("yn" | "yw", [year, month]) | ("ny" | "wy", [month, year]):
            return _date(year, month, "0")
    return None


def _date(year: str, month: str, day: str) -> date | None:
    """Day 0 is the last of its month, and a two-digit year is read as GS1 reads it."""
    try:
        start = read_date(f"{year}0101") if len(year) == 2 else None
        numbers = start.year if start else int(year), _month(month)
        found = date(*numbers, int(day) or calendar.monthrange(*numbers)[1])
    except (ValueError, OverflowError):
        return None
    # A spreadsheet shows an empty date as a day of 1900.
    return found if 1900 < found.year < 2200 else None


def _month(text: str) -> int:
    named = [n for n, names in enumerate(_MONTHS, 1) if len(text) >= 3 and f" {text}" in f" {names}"]
    return named[0] if len(named) == 1 else int(text)
