"""What is printed on a pack beside its GTIN and serial."""

from datetime import date, datetime
from typing import NamedTuple

from closient.gs1 import ScannedCode


class Pack(NamedTuple):
    lot: str = ""
    expiry: date | None = None
    # In the local time of wherever the pack is.
    expires_at: datetime | None = None
    best_before: date | None = None
    has_unreadable_date: bool = False
    # Only what a retailer has read may be compared with the registry.
    by_retailer: bool = False

    @classmethod
    def of(cls, code: ScannedCode) -> "Pack":
        return cls(code.lot or "", code.expiry, code.expires_at, code.best_before, code.has_unreadable_date)


BLANK = Pack()


def folded(lot: str) -> str:
    """Lots are compared in this form. Scanners change letter case, and label templates pad."""
    return lot.strip().upper()


def month(day: date | None) -> str:
    """Expiries are compared in this form, since a pack often prints no day."""
    return f"{day.year:04}-{day.month:02}" if day else ""
