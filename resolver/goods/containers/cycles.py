"""Finds the packings that would put a container inside itself."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

from resolver.goods.containers.stays import Move, Stay, stays

# Real packings take none: only those that were at some time inside each other are searched.
MOST_STEPS = 2_000_000


def closing(stored: Collection[Move], new: Collection[Move]) -> Iterator[Move]:
    """One move of each event that must be refused. That is the last of a cycle's new packings."""
    tangled = _tangled([*stored, *new])
    stays_of: dict[str, list[Stay]] = defaultdict(list)
    for stay in stays([*stored, *new]) if tangled else ():
        if stay.packing.parent in tangled:
            stays_of[stay.packing.child].append(stay)
    search, asked = _Search(stays_of), set(new)
    for stay in sorted((s for some in stays_of.values() for s in some if s.packing in asked), reverse=True):
        if stay.packing.event not in search.refused and search.leads_back(stay):
            search.refused.add(stay.packing.event)
            yield stay.packing


def _tangled(moves: Collection[Move]) -> set[str]:
    """The containers in or under a cycle, if time is left out."""
    sorter = TopologicalSorter[str]()
    for move in moves:
        if move.goes_in:
            sorter.add(move.child, move.parent)
    with suppress(CycleError):
        sorter.prepare()
    tangled = {move.child for move in moves if move.goes_in}
    while free := sorter.get_ready():
        tangled.difference_update(free)
        sorter.done(*free)
    return tangled


class _Search:
    def __init__(self, stays_of: dict[str, list[Stay]]) -> None:
        self.stays_of, self.refused, self.steps = stays_of, set[int](), 0

    def leads_back(self, first: Stay) -> bool:
        """Whether its parent is inside its child at any time during it. Past the limit, it is taken to be."""
        start = (first.packing.parent, first.packing.at, first.until)
        waiting, seen = [start], {start}
        while waiting:
            key, since, until = waiting.pop()
            if key == first.packing.child or self.steps > MOST_STEPS:
                return True
            for stay in self.stays_of.get(key, ()):
                self.steps += 1
                around = (stay.packing.parent, max(since, stay.packing.at), min(until, stay.until))
                if around[1] < around[2] and around not in seen and stay.packing.event not in self.refused:
                    seen.add(around)
                    waiting.append(around)
        return False
