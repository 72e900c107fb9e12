"""A set of lots in the three forms, and the lots that are nearly one of them."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from resolver.decisions.lots.ranges import LotEntry
from resolver.decisions.packs import folded

_AS_DIGITS = str.maketrans("OI", "01")
_PUNCTUATION = re.compile("[^0-9A-Z]+")
_LEADING_ZEROS = re.compile("^0+(?=.)|(?<![0-9])0+(?=[0-9])")
_COUNTER = re.compile("(.*?)([0-9]+)")


@dataclass(frozen=True)
class Lots:
    """Every lot here is folded, as are those that its methods take."""

    exact: Collection[str] = ()
    prefixes: tuple[str, ...] = ()
    ranges: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, entries: Iterable[LotEntry]) -> "Lots":
        exact, prefixes, ranges = set(), [], []
        for entry in entries:
            if isinstance(entry, str):
                exact.add(folded(entry))
            elif "prefix" in entry:
                prefixes.append(folded(entry["prefix"]))
            elif entry["from"] == entry["to"]:
                exact.add(folded(entry["from"]))
            else:
                ranges.append((folded(entry["from"]), folded(entry["to"])))
        return cls(exact, tuple(prefixes), tuple(ranges))

    def __bool__(self) -> bool:
        return bool(self.exact or self.prefixes or self.ranges)

    def holds(self, lot: str) -> bool:
        if lot in self.exact or lot.startswith(self.prefixes):
            return True
        return bool(self.ranges) and any(len(lot) == len(a) and a <= lot <= b for a, b in self.ranges)

    def resembles(self, lot: str) -> bool:
        """Whether it holds the lot but for spaces, punctuation, leading zeros, O for 0 and I for 1."""
        if not self._loose_lots.isdisjoint(_loose_forms(lot)):
            return True
        squeezed = _squeezed(lot)
        if self.prefixes and any(
            one.startswith(self._loose_prefixes) for one in (squeezed, *_loose_forms(lot))
        ):
            return True
        counter = _COUNTER.fullmatch(squeezed) if self.ranges else None
        spans = self._loose_ranges.get(counter[1], ()) if counter else ()
        return counter is not None and any(int(counter[2]) in span for span in spans)

    @cached_property
    def _loose_lots(self) -> frozenset[str]:
        return frozenset(form for lot in self.exact for form in _loose_forms(lot) if form)

    @cached_property
    def _loose_prefixes(self) -> tuple[str, ...]:
        """They keep their zeros, or `01` would resemble every lot that starts with 1."""
        return tuple(filter(None, map(_squeezed, self.prefixes)))

    @cached_property
    def _loose_ranges(self) -> dict[str, list[range]]:
        """For the ranges that count: the numbers, by what stands before them."""
        found: dict[str, list[range]] = {}
        for ends in self.ranges:
            first, last = (_COUNTER.fullmatch(_squeezed(end)) for end in ends)
            if first and last and first[1] == last[1]:
                found.setdefault(first[1], []).append(range(int(first[2]), int(last[2]) + 1))
        return found


def _squeezed(lot: str) -> str:
    return _PUNCTUATION.sub("", lot.translate(_AS_DIGITS))


def _loose_forms(lot: str) -> tuple[str, str]:
    """Zeros lead the whole of `0 45 12`, but only a part of `45-012`."""
    by_part = _PUNCTUATION.sub("", _LEADING_ZEROS.sub("", lot.translate(_AS_DIGITS)))
    return _LEADING_ZEROS.sub("", _squeezed(lot)), by_part
