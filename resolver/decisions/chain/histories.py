"""The facts about one key, in order and ready to be searched by time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property
from math import inf
from operator import attrgetter

from resolver.decisions.chain import repeats
from resolver.decisions.chain.facts import EMPTY, FILL, PACK, SCANS, UNPACK, VOID_SHIPPING, Fact

_TIME = attrgetter("at")


class History:
    def __init__(self, facts: Iterable[Fact] = ()) -> None:
        self.facts = sorted(facts, key=Fact.order)
        self.packings = self._of(PACK)

    @cached_property
    def unpackings(self) -> list[Fact]:
        return self._of(UNPACK)

    @cached_property
    def emptyings(self) -> list[Fact]:
        return self._of(EMPTY)

    @cached_property
    def fillings(self) -> list[Fact]:
        return self._of(FILL)

    @cached_property
    def voided(self) -> set[Fact]:
        """Its own shippings that its own voids have taken."""
        return repeats.voided(self._of(*SCANS, VOID_SHIPPING)) if self._of(VOID_SHIPPING) else set()

    @cached_property
    def scans(self) -> list[Fact]:
        """Those that name this very key."""
        return [scan for scan in self._of(*SCANS) if not self.voided or scan not in self.voided]

    def at(self, time: float) -> list[Fact]:
        return self.facts[
            bisect_left(self.facts, time, key=_TIME) : bisect_right(self.facts, time, key=_TIME)
        ]

    def first_time_after(self, time: float) -> float:
        index = bisect_right(self.facts, time, key=_TIME)
        return self.facts[index].at if index < len(self.facts) else inf

    def _of(self, *kinds: str) -> list[Fact]:
        return [fact for fact in self.facts if fact.kind in kinds]


def between(facts: Sequence[Fact], after: float, until: float) -> Sequence[Fact]:
    """Of facts that are in order. `until` is included."""
    return (
        facts[bisect_right(facts, after, key=_TIME) : bisect_right(facts, until, key=_TIME)] if facts else ()
    )
