"""Turns packings and unpackings, in whatever order they came, into how long each child stayed where."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple


class Move(NamedTuple):
    """The field order is the order of time. Unpacking a blank child empties the parent."""

    at: float
    event: int
    packer: str
    parent: str
    child: str
    goes_in: bool


class Stay(NamedTuple):
    packing: Move
    until: float = math.inf
    # Rather than by being packed somewhere else.
    ends_by_unpacking: bool = False

    def holds(self, at: float, *, before_unpacking: bool) -> bool:
        is_just_in = before_unpacking and self.ends_by_unpacking and at == self.until
        return self.packing.at <= at < self.until or is_just_in


def stays(moves: Iterable[Move]) -> list[Stay]:
    """A child is in one parent at a time, so packing it takes it out of the last."""
    found, parent_of = [], dict[str, str]()
    held: dict[str, dict[str, Move]] = defaultdict(dict)
    for move in sorted(moves):
        parent = parent_of.get(move.child, "") if move.goes_in else move.parent
        for child in [move.child] if move.child else list(held[parent]):
            if packing := held[parent].pop(child, None):
                found.append(Stay(packing, move.at, not move.goes_in))
        if move.goes_in:
            held[move.parent][move.child], parent_of[move.child] = move, move.parent
    return found + [Stay(packing) for children in held.values() for packing in children.values()]
