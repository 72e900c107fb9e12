"""Which packs of a product are recalled, or blocked by their lot."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple
from uuid import UUID

from resolver.decisions.packs import folded

RECALLED = "recalled"


class Block(NamedTuple):
    reason: str
    at: float


@dataclass(frozen=True, slots=True)
class Scope:
    """What one ongoing recall covers: its lots and also its dates, or with neither, every pack."""

    id: UUID
    title: str
    lots: frozenset[str]
    prefixes: tuple[str, ...]
    ranges: tuple[tuple[str, str], ...]
    dates: tuple[date, date] | None

    @classmethod
    def of(cls, id: UUID, title: str, lots: list[Any], first: date | None, last: date | None) -> "Scope":
        patterns = [entry for entry in lots if isinstance(entry, dict)]
        return cls(
            id,
            title,
            frozenset(folded(entry) for entry in lots if isinstance(entry, str)),
            tuple(folded(entry["prefix"]) for entry in patterns if "prefix" in entry),
            tuple((folded(entry["from"]), folded(entry["to"])) for entry in patterns if "from" in entry),
            (first or date.min, last or date.max) if first or last else None,
        )

    @property
    def names_lots(self) -> bool:
        return bool(self.lots or self.prefixes or self.ranges)

    def holds_lot(self, lot: str) -> bool:
        lot = folded(lot)
        return (
            lot in self.lots
            or lot.startswith(self.prefixes)
            or any(len(lot) == len(first) and first <= lot <= last for first, last in self.ranges)
        )

    def covers(self, lots: Sequence[str], dates: Sequence[date]) -> bool:
        if self.dates and any(self.dates[0] <= day <= self.dates[1] for day in dates):
            return True
        return any(map(self.holds_lot, lots)) if self.names_lots else self.dates is None

    def cannot_tell(self, lots: Sequence[str], dates: Sequence[date]) -> bool:
        return (self.names_lots and not lots) or (self.dates is not None and not dates)


@dataclass(frozen=True, slots=True)
class Withdrawals:
    recalls: Sequence[Scope] = ()
    # By the owner's hex id, and then by the folded lot.
    blocked_lots: Mapping[str, Mapping[str, Block]] = field(default_factory=dict)

    def covering(self, lots: Sequence[str], dates: Sequence[date]) -> list[Scope]:
        return [recall for recall in self.recalls if recall.covers(lots, dates)]

    def block_of(self, owner: str, lot: str) -> Block | None:
        return self.blocked_lots.get(owner, {}).get(folded(lot))

    def lots_blocked_as_recalled(self, owner: str) -> list[str]:
        return [lot for lot, block in self.blocked_lots.get(owner, {}).items() if block.reason == RECALLED]


NONE = Withdrawals()
