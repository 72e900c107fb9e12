"""The ways in which people spell one date."""

import calendar
import re
import unicodedata
from datetime import date
from functools import lru_cache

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
MAX_LENGTH = 50
DAY_FIRST, MONTH_FIRST, ONLY = "day first", "month first", "only"


@lru_cache(maxsize=8192)
def split_date(text: str) -> tuple[str, list[str]]:
    """The kind of each part (a year of four digits, another number or a word), and the parts."""
    if len(text) > MAX_LENGTH:
        return "", []
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(c))
    parts = re.findall(r"[0-9]+|[^\W0-9]+", _FILLERS.sub(" ", _TIME.sub("", plain.strip())))
    kinds = (("y" if len(p) == 4 else "n") if p.isascii() and p.isdigit() else "w" for p in parts)
    return "".join(kinds), parts


@lru_cache(maxsize=8192)
def readings_of(text: str) -> dict[str, date]:
    """By the order of its parts: two for 03/04/2026, one for most dates, and none for other text."""
    shape, parts = split_date(text)
    if shape in ("nny", "nnn"):
        first, second, year = parts
        both = {DAY_FIRST: date_from(year, second, first), MONTH_FIRST: date_from(year, first, second)}
        found = {order: day for order, day in both.items() if day}
        return {ONLY: found[DAY_FIRST]} if found and both[DAY_FIRST] == both[MONTH_FIRST] else found
    day = _only_reading(shape, parts)
    return {ONLY: day} if day else {}


def _only_reading(shape: str, parts: list[str]) -> date | None:
    match shape, parts:
        case "n", [digits] if len(digits) == 8:
            return date_from(digits[:4], digits[4:6], digits[6:])
        case "n", [digits]:
            return read_date(digits)
        case ("ynn" | "ywn", [year, month, day]) | ("nwy" | "nwn", [day, month, year]):
            return date_from(year, month, day)
        case "wny" | "wnn", [month, day, year]:
            return date_from(year, month, day)
        case ("yn" | "yw", [year, month]) | ("ny" | "wy", [month, year]):
            return date_from(year, month, "0")
    return None


def date_from(year: str, month: str, day: str) -> date | None:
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
