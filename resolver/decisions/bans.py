"""What forbids a sale: a recall, a blocked lot or a blocked serial, all in one form."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from closient.gs1.dates import PrintedDate
from resolver.decisions.packs import folded

RECALLED, DESTROYED, USED_UP = "recalled", "destroyed", "used_up"
# Reasons for a block. A later sellable disposition lifts a temporary one.
TEMPORARY = (
    "damaged",
    "inactive",
    "needs_replacement",
    "no_pedigree_match",
    "non_conformant",
    "non_sellable_other",
    "unavailable",
)
# These are about safety, and say nothing of copies, so they open no case.
ABOUT_SAFETY = (RECALLED, "expired")


@dataclass(frozen=True, slots=True)
class Scope:
    """Which packs: those in its lots and also those within its dates, or with neither, every pack."""

    lots: Collection[str] = ()
    prefixes: tuple[str, ...] = ()
    ranges: tuple[tuple[str, str], ...] = ()
    dates: tuple[date, date] | None = None

    @classmethod
    def of(cls, lots: list[Any], first: date | None, last: date | None) -> "Scope":
        """From a recall's `lots`, `expiry_from` and `expiry_to`."""
        patterns = [entry for entry in lots if isinstance(entry, dict)]
        return cls(
            frozenset(folded(entry) for entry in lots if isinstance(entry, str)),
            tuple(folded(entry["prefix"]) for entry in patterns if "prefix" in entry),
            tuple((folded(entry["from"]), folded(entry["to"])) for entry in patterns if "from" in entry),
            (first or date.min, last or date.max) if first or last else None,
        )

    def names_lots(self) -> bool:
        return bool(self.lots or self.prefixes or self.ranges)

    def holds_lot(self, lot: str) -> bool:
        """`lot` is folded, here and below."""
        if lot in self.lots or lot.startswith(self.prefixes):
            return True
        return bool(self.ranges) and any(len(lot) == len(a) and a <= lot <= b for a, b in self.ranges)

    def covers(self, lots: Sequence[str], dates: Sequence[PrintedDate]) -> bool:
        if self.dates and any(self.dates[0] <= one.day and one.first_day <= self.dates[1] for one in dates):
            return True
        for lot in lots:
            if self.holds_lot(lot):
                return True
        return self.dates is None and not self.names_lots()

    def cannot_tell(self, lots: Sequence[str], dates: Sequence[PrintedDate]) -> bool:
        return (not lots and self.names_lots()) or (not dates and self.dates is not None)


class RecallText(NamedTuple):
    """What people are told of a recall. `lots` holds its first entries, as they were written."""

    title: str
    description: str
    hazard: str
    remedy: str
    public_url: str
    expiry_from: date | None
    expiry_to: date | None
    lots: list[Any]
    more_lots: int


# In `Ban.blocked_at`, for the block of one serial.
THE_SERIAL = ""


@dataclass(frozen=True, slots=True)
class Ban:
    """A recall, the lots that one owner has blocked for one reason, or a serial's block for one reason."""

    reason: str
    scope: Scope = Scope()
    recall: RecallText | None = None
    # When each lot was blocked.
    blocked_at: Mapping[str, float] = field(default_factory=dict)
    # Only a scan that is dated after this is evidence of a copy. It is 0 for a block that was made by hand.
    suspect_after: float = 0

    @property
    def is_by_hand(self) -> bool:
        return not self.suspect_after

    def times_blocked(self, lots: Sequence[str]) -> list[float]:
        """For a unit in these lots. It is empty unless this is a block that covers the unit."""
        return [self.blocked_at[lot] for lot in (THE_SERIAL, *lots) if lot in self.blocked_at]
