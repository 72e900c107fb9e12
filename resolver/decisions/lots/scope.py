"""Which packs a recall, a block or a notice covers."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from closient.gs1.dates import PrintedDate
from resolver.decisions.lots.matching import Lots
from resolver.decisions.lots.meaning import Meaning
from resolver.decisions.lots.ranges import LotEntry
from resolver.decisions.lots.wording import Days

ANY, ALL = "any", "all"
_NO_LOTS = Lots()


@dataclass(frozen=True, slots=True)
class Scope:
    """The packs in its lots and also those within its dates, or with neither, every pack.

    The lots that its methods take are folded. A pack has several where the registry adds one.
    """

    lots: Lots = _NO_LOTS
    dates: Days | None = None
    # A pack must be both in the lots and within the dates.
    needs_both: bool = False
    # Dates that were written among the lots. A pack with one counts as being in the lots.
    named_days: tuple[Days, ...] = ()
    # Whether a code with a lot and no date may still have one of those.
    needs_a_date: bool = False
    # What entries such as `L8-L12` may mean.
    doubtful_lots: Lots = _NO_LOTS
    doubtful_days: tuple[Days, ...] = ()

    @classmethod
    def of(
        cls, entries: Sequence[LotEntry], first: date | None, last: date | None, match: str = ANY
    ) -> "Scope":
        """From a recall's `lots`, `expiry_from`, `expiry_to` and `match`."""
        meaning = Meaning.of(entries)
        dates = (first or date.min, last or date.max) if first or last else None
        if meaning.is_every_lot:
            return cls(dates=dates if match == ALL else None)
        named = [*meaning.lots, *meaning.phrases] if meaning.lots else []
        return cls(
            Lots.of(named),
            dates,
            match == ALL and bool(entries and dates),
            tuple(meaning.days),
            meaning.needs_a_date,
            Lots.of(meaning.doubtful_lots),
            tuple(meaning.doubtful_days),
        )

    def covers(self, lots: Sequence[str], dates: Sequence[PrintedDate]) -> bool:
        is_named = any(map(self.lots.holds, lots)) or _within(self.named_days, dates)
        is_dated = self.dates is not None and _within([self.dates], dates)
        if self.needs_both:
            return is_named and is_dated
        return is_named or is_dated or not (self.lots or self.dates or self.named_days)

    def may_cover(self, lots: Sequence[str], dates: Sequence[PrintedDate], meant: Sequence[str] = ()) -> bool:
        """Whether it covers the pack, or the code leaves that open. `meant` undoes a scanner's slips."""
        may_be_named = self._may_name(lots, dates, meant)
        may_be_dated = self.dates is not None and (not dates or _within([self.dates], dates))
        if self.needs_both:
            return may_be_named and may_be_dated
        return may_be_named or may_be_dated or self.covers(lots, dates)

    def _may_name(self, lots: Sequence[str], dates: Sequence[PrintedDate], meant: Sequence[str]) -> bool:
        if (not lots and self.lots) or (not dates and self.needs_a_date):
            return True
        if _within(self.named_days, dates) or _within(self.doubtful_days, dates):
            return True
        return any(
            any(map(known.holds, (*lots, *meant))) or any(map(known.resembles, lots))
            for known in (self.lots, self.doubtful_lots)
            if known
        )


EVERY_PACK = Scope()


def _within(spans: Sequence[Days], dates: Sequence[PrintedDate]) -> bool:
    return bool(spans) and any(a <= one.day and one.first_day <= b for a, b in spans for one in dates)
