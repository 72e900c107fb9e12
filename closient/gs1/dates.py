"""GS1 dates: YYMMDD."""

import calendar
import time
from datetime import date

from closient.gs1.keys import is_digits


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
