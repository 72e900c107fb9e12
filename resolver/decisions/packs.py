"""What is printed on a pack beside its GTIN and serial."""

import calendar
from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

from closient.gs1 import ScannedCode
from closient.gs1.dates import BEST_BEFORE, EXPIRY, EXPIRY_TIME, PrintedDate
from closient.gs1.retail import read_as_upc_e


class Pack(NamedTuple):
    lot: str = ""
    dates: tuple[PrintedDate, ...] = ()
    has_unreadable_date: bool = False
    # Only what a retailer has read may be compared with the registry.
    by_retailer: bool = False
    # The GTIN that its eight digits name if they are a UPC-E, and not a GTIN-8.
    upc_e: str = ""
    # How many packs it stands for, as the label of a case says with AI 37.
    quantity: int = 1

    @classmethod
    def of(cls, code: ScannedCode) -> "Pack":
        upc_e = read_as_upc_e(code.gtin) or ""
        return cls(code.lot or "", code.dates, code.has_unreadable_date, False, upc_e, code.count)

    def read_by_retailer(self) -> "Pack":
        return Pack(self.lot, self.dates, self.has_unreadable_date, True, self.upc_e, self.quantity)

    @property
    def expiry(self) -> date | None:
        return min((one.day for one in self.dates if one.is_expiry), default=None) if self.dates else None

    @property
    def best_before(self) -> date | None:
        return min((one.day for one in self.dates if not one.is_expiry), default=None)


BLANK = Pack()


def expiring(day: date | None, best_before: date | None = None) -> tuple[PrintedDate, ...]:
    """The dates of a pack with this expiry and this best-before date."""
    dates = (PrintedDate(EXPIRY, day),) if day else ()
    return (*dates, PrintedDate(BEST_BEFORE, best_before)) if best_before else dates


def folded(lot: str) -> str:
    """Lots are compared in this form. Scanners change letter case, and label templates pad."""
    return lot.strip().upper()


def month(day: date | None) -> str:
    """Expiries are compared with the registry in this form, since a pack often prints no day."""
    return f"{day.year:04}-{day.month:02}" if day else ""


def dump_date(printed: PrintedDate) -> str:
    """The stored form: `15:2027-03-01`, `17:2027-03` for a whole month, or `7003:2027-03-01T08:30`."""
    if printed.time:
        return f"{printed.ai}:{printed.time.isoformat(timespec='minutes')}"
    return f"{printed.ai}:{month(printed.day) if printed.is_whole_month else printed.day}"


@lru_cache(maxsize=4096)
def load_date(text: str) -> PrintedDate:
    """Release 1.1.0 kept only the month of an expiry, with no AI."""
    ai, _, value = text.partition(":") if ":" in text else (EXPIRY, "", text)
    if ai == EXPIRY_TIME:
        moment = datetime.fromisoformat(value)
        return PrintedDate(ai, moment.date(), time=moment)
    year, month_number, *day = map(int, value.split("-"))
    last = calendar.monthrange(year, month_number)[1]
    return PrintedDate(ai, date(year, month_number, day[0] if day else last), is_whole_month=not day)


def dump_dates(dates: Iterable[PrintedDate]) -> str:
    return " ".join(map(dump_date, dates))


def load_dates(text: str) -> tuple[PrintedDate, ...]:
    return tuple(map(load_date, text.split())) if text else ()
