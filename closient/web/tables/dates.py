"""Dates as people write them."""

import calendar
import re
import unicodedata
from datetime import date
from functools import lru_cache

from closient.gs1.dates import read_date

# English, French, German, Spanish and Portuguese. Any start of three letters or more will do.
_MONTHS = (
    "january janvier januar enero janeiro",
    "february fevrier februar febrero fevereiro",
    "march mars marz mrz marzo marco",
    "april avril abril",
    "may mai mayo maio",
    "june juin juni junio junho",
    "july juillet juli julio julho",
    "august aout agosto",
    "september septembre septiembre setembro",
    "october octobre oktober octubre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dezembro",
)
_TIME = re.compile(r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?$")
_FILLERS = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|(?:mon|tues|wednes|thurs|fri|satur|sun)day)\b")
_MAX_LENGTH = 50
DAY_FIRST, MONTH_FIRST, ONLY = "day first", "month first", "only"


class AmbiguousDate(ValueError):
    pass


class DateColumn:
    """Reads one column's dates. 03/04/2026 is settled by any 31/12/2026 that the column has shown.

    Pass every cell to `learn` first, so that a later row can settle an earlier one.
    """

    def __init__(self) -> None:
        self.orders: set[str] = set()

    def learn(self, text: str) -> None:
        if len(readings := _readings(text[: _MAX_LENGTH + 1])) == 1 and ONLY not in readings:
            self.orders.update(readings)

    def read(self, text: str) -> date:
        self.learn(text)
        readings = _readings(text[: _MAX_LENGTH + 1])
        if len(readings) == 1:
            return next(iter(readings.values()))
        if not readings:
            raise ValueError(f"Expected a real date such as 2026-12-31, not {text[:30]!r}.")
        # Nobody writes the month first with dots, unless this column does.
        orders = self.orders or ({DAY_FIRST} if "." in text[:3] else set())
        if len(orders) == 1:
            return readings[next(iter(orders))]
        raise AmbiguousDate(
            f"{text} may mean {readings[DAY_FIRST]} or {readings[MONTH_FIRST]}, and the column's other "
            "dates do not settle it. Write it as YYYY-MM-DD."
        )


@lru_cache(maxsize=8192)
def _readings(text: str) -> dict[str, date]:
    if len(text) > _MAX_LENGTH:
        return {}
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(c))
    parts = re.findall(r"[0-9]+|[^\W0-9]+", _FILLERS.sub(" ", _TIME.sub("", plain.strip())))
    shape = "".join(("y" if len(p) == 4 else "n") if p.isascii() and p.isdigit() else "w" for p in parts)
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
    return found if 1900 <= found.year < 2200 else None


def _month(text: str) -> int:
    named = [n for n, names in enumerate(_MONTHS, 1) if len(text) >= 3 and f" {text}" in f" {names}"]
    return named[0] if len(named) == 1 else int(text)
