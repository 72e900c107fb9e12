"""What a recall's whole list of lots means."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from resolver.decisions.lots import wording
from resolver.decisions.lots.ranges import LotEntry
from resolver.decisions.lots.wording import Days, Reading, Unreadable


@dataclass
class Meaning:
    """The doubtful lots and days are readings of entries that could each be one lot themselves."""

    lots: list[LotEntry] = field(default_factory=list)
    days: list[Days] = field(default_factory=list)
    doubtful_lots: list[LotEntry] = field(default_factory=list)
    doubtful_days: list[Days] = field(default_factory=list)
    # Entries such as `L1 or L2`. They match as written too, though no barcode should hold one.
    phrases: list[str] = field(default_factory=list)
    is_every_lot: bool = False
    # Some entry gives a date that is no lot's name, so a pack's lot alone cannot clear it.
    needs_a_date: bool = False

    @classmethod
    def of(cls, entries: Iterable[LotEntry]) -> "Meaning":
        found = cls()
        for entry in entries:
            reading = reading_of(entry)
            found.is_every_lot |= reading.is_every_lot
            found.days += reading.days
            found.doubtful_days += reading.spelt_days
            if reading.is_in_doubt or not (reading.lots or reading.days or reading.is_every_lot):
                found.lots.append(entry)
                found.doubtful_lots += reading.lots
            else:
                found.phrases.append(str(entry))
                found.lots += reading.lots
        found.needs_a_date = not set(found.days) <= set(found.doubtful_days)
        found.lots, found.days = distinct(found.lots), list(dict.fromkeys(found.days))
        if found.doubtful_lots:
            found.doubtful_lots = distinct([*found.lots, *found.doubtful_lots])[len(found.lots) :]
        found.doubtful_days = [days for days in dict.fromkeys(found.doubtful_days) if days not in found.days]
        return found

    @property
    def is_in_doubt(self) -> bool:
        return bool(self.doubtful_lots or self.doubtful_days) and not self.is_every_lot

    def settling_entries(self) -> list[LotEntry]:
        """Added to the list, these say for certain what its entries in doubt were read as."""
        return distinct([*map(as_one_lot, self.doubtful_lots), *map(_dated, self.doubtful_days)])


def reading_of(entry: LotEntry) -> Reading:
    """An entry that was stored before its wording would be refused still matches as written."""
    try:
        return wording.read(entry) if isinstance(entry, str) else Reading()
    except Unreadable:
        return Reading()


def as_written(entries: Iterable[LotEntry]) -> Iterator[LotEntry]:
    """The same list, with each entry in doubt taken for one lot and nothing else."""
    for entry in entries:
        reading = reading_of(entry)
        if reading.is_in_doubt or (reading.spelt_days and not reading.lots):
            yield as_one_lot(entry)
        else:
            yield from map(as_one_lot, reading.lots) if reading.spelt_days else [entry]


def as_one_lot(entry: LotEntry) -> LotEntry:
    """The form in which it is read as nothing else."""
    try:
        is_plain = not isinstance(entry, str) or not any(wording.read(entry))
    except Unreadable:
        is_plain = False
    return entry if is_plain else {"from": str(entry), "to": str(entry)}


def distinct(entries: Iterable[LotEntry]) -> list[LotEntry]:
    """The first of those that mean the same."""
    found: dict[tuple[str, str], LotEntry] = {}
    for entry in entries:
        if isinstance(entry, str):
            first = last = entry
        else:
            first, last = entry.get("from", ""), entry.get("to") or entry["prefix"]
        found.setdefault((first.upper(), last.upper()), entry)
    return list(found.values())


def _dated(days: tuple[date, date]) -> str:
    first, last = days
    return f"dated {first}" if first == last else f"dated {first:%m/%Y}"
