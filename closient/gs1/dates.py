"""GS1 dates: YYMMDD, and YYMMDDHHMM for a time."""

import calendar
import time
from datetime import date, datetime
from typing import NamedTuple

from closient.gs1.keys import is_digits

# The dates that limit a sale: best before, sell by, expiry, and expiry with a time.
BEST_BEFORE, SELL_BY, EXPIRY, EXPIRY_TIME = DATE_AIS = ("15", "16", "17", "7003")
_PLACEHOLDERS = {digit * length for digit in "09" for length in (0, 6, 10)}


class PrintedDate(NamedTuple):
    """One of the dates in a code. Day 00 stands for its whole month, and `day` is then the last."""

    ai: str
    day: date
    is_whole_month: bool = False
    # For AI 7003, in the local time of wherever the pack is.
    time: datetime | None = None

    @classmethod
    def read(cls, ai: str, text: str) -> "PrintedDate | None":
        """None for nonsense."""
        if ai == EXPIRY_TIME:
            moment = read_time(text)
            return cls(ai, moment.date(), time=moment) if moment else None
        day = read_date(text)
        return cls(ai, day, text.endswith("00")) if day else None

    @property
    def is_expiry(self) -> bool:
        return self.ai in (EXPIRY, EXPIRY_TIME)

    @property
    def first_day(self) -> date:
        return self.day.replace(day=1) if self.is_whole_month else self.day

    @property
    def digits(self) -> str:
        """As a barcode holds it."""
        if self.time:
            return f"{self.time:%y%m%d%H%M}"
        return f"{self.day:%y%m}00" if self.is_whole_month else f"{self.day:%y%m%d}"


def read_dates(values: list[tuple[str, str]]) -> tuple[tuple[PrintedDate, ...], bool]:
    """The dates among these pairs of an AI and its value, and whether any other value is nonsense."""
    printed = ((ai, text.strip(" ")) for ai, text in values)
    found = [PrintedDate.read(ai, text) for ai, text in printed if not is_placeholder(text)]
    return tuple(dict.fromkeys(filter(None, found))), None in found


def read_date(text: str) -> date | None:
    """The date, or None for nonsense. Day 00 is the last of its month."""
    if len(text) != 6 or not is_digits(text):
        return None
    # GS1 reads a two-digit year as lying from 49 years back to 50 years ahead.
    earliest = time.gmtime().tm_year - 49
    year = earliest + (int(text[:2]) - earliest) % 100
    month, day = int(text[2:4]), int(text[4:])
    try:
        return date(year, month, day or calendar.monthrange(year, month)[1])
    except ValueError:
        return None


def read_time(text: str) -> datetime | None:
    """The time, or None for nonsense. It is naive, because a code does not say where it applies."""
    day = read_date(text[:6])
    if day is None or len(text) != 10 or not is_digits(text):
        return None
    try:
        return datetime.fromisoformat(f"{day}T{text[6:8]}:{text[8:]}")
    except ValueError:
        return None


def is_placeholder(text: str) -> bool:
    """Whether this is what a label template prints for a product that has no date."""
    return text in _PLACEHOLDERS
