"""Which containers one unit was in at some time, as far as one organization may rely on that."""

from collections.abc import Collection, Mapping, Sequence
from math import inf, nextafter
from typing import NamedTuple

from resolver.decisions.chain.facts import Fact
from resolver.decisions.chain.histories import History, between
from resolver.decisions.keys import gtin_of
from resolver.decisions.sightings import RECEIVING, SHIPPING

# As a viewer: an organization that has made no packing of its own here.
ANYONE = ""
_NO_FACTS = History()


class Chain(NamedTuple):
    """All that bears on some units: their own facts, and those of every container that may hold them."""

    histories: Mapping[str, History]
    # By GTIN, its trusted owner and the former owners whose word stands.
    owners: Mapping[str, Collection[str]]
    retailers: Collection[str]

    def history(self, key: str) -> History:
        return self.histories.get(key, _NO_FACTS)

    def owners_of(self, key: str) -> Collection[str]:
        return self.owners.get(gtin_of(key), ())


class Link(NamedTuple):
    """One step outwards from the unit."""

    container: str
    packing: Fact
    # The receivings that named something inside on its own. It has not been shipped on with it since.
    received_apart: tuple[Fact, ...] = ()

    def carries(self, fact: Fact) -> bool:
        """Whether a fact about the container is about the unit too."""
        return all(fact.may_be_at(receiving) for receiving in self.received_apart)


class Whereabouts:
    """Ask in the order of time, and tell it of each receiving on the way.

    A packing or an unpacking counts if the unit's owner, its holder at that time, or the viewer made it.
    """

    def __init__(self, key: str, chain: Chain) -> None:
        self.key, self.chain, self.owners = key, chain, chain.owners_of(key)
        self.receivings: list[Fact] = []
        # Those who have made a move that counts only for themselves.
        self.strangers: set[str] = set()
        # The outer containers whose facts the answers have rested on.
        self.consulted: set[str] = set()

    def is_holder(self, sender: str, at: float) -> bool:
        """At an instant when the unit changes hands, both count."""
        for receiving in reversed(self.receivings):
            if receiving.at <= at and receiving.sender == sender:
                return True
            if receiving.at < at:
                return False
        return False

    def links(self, viewer: str, at: float, *, after_moves: bool) -> list[Link]:
        """The innermost first. The packings and unpackings of that very instant count if `after_moves`."""
        return self._unless_taken_out(self._packed(viewer, at if after_moves else nextafter(at, -inf)), at)

    def _packed(self, viewer: str, until: float) -> list[Link]:
        links: list[Link] = []
        key, depths = self.key, {self.key: 0}
        while packing := self._packing_of(key, viewer, until):
            key = packing.parent
            links.append(Link(key, packing))
            if key in depths:
                # Nothing is inside itself, so the last packing of a cycle has no effect.
                return links[: max(range(depths[key], len(links)), key=lambda n: links[n].packing.order())]
            depths[key] = len(links)
        return links

    def _packing_of(self, key: str, viewer: str, until: float) -> Fact | None:
        """A thing is in one container at a time, so packing it takes it out of the last."""
        history = self.chain.history(key)
        for packing in reversed(between(history.packings, -inf, until)):
            if key != self.key:
                self.consulted.add(packing.parent)
            if self._counts(packing, viewer) and self._may_fill(packing, viewer):
                break
        else:
            return None
        for fact in between(history.unpackings, packing.at, until):
            if fact.parent == packing.parent and self._counts(fact, viewer):
                return None
        emptyings = between(self.chain.history(packing.parent).emptyings, packing.at, until)
        return None if any(self._counts(fact, viewer) for fact in emptyings) else packing

    def _counts(self, move: Fact, viewer: str) -> bool:
        if move.sender == viewer or move.sender in self.owners or self.is_holder(move.sender, move.at):
            return True
        self.strangers.add(move.sender)
        return False

    def _may_fill(self, packing: Fact, viewer: str) -> bool:
        """Nobody can make a case of another brand's unit, and so have it stopped for what they put in."""
        owners = self.chain.owners_of(packing.parent)
        if not owners or packing.sender == viewer or packing.sender in owners:
            return True
        self.strangers.add(packing.sender)
        return any(fact.sender in owners for fact in self.chain.history(packing.parent).fillings)

    def _unless_taken_out(self, links: list[Link], at: float) -> list[Link]:
        """Cut the links where something has been scanned on its own since it was packed."""
        apart: dict[int, Fact] = {}
        kept = len(links)
        for depth in reversed(range(len(links))):
            inner = links[depth - 1].container if depth else self.key
            own = between(self.chain.history(inner).scans, links[depth].packing.at, nextafter(at, -inf))
            if not own:
                continue
            around = [
                scan
                for link in links[depth:kept]
                for scan in between(self.chain.history(link.container).scans, links[depth].packing.at, at)
            ]
            has_left, receiving = self._after_scans(own, sorted(around, key=Fact.order), at)
            if has_left:
                kept = depth
            elif receiving:
                apart[depth] = receiving
        if not apart:
            return links[:kept]
        return [
            link._replace(received_apart=tuple(apart[n] for n in apart if n <= depth))
            for depth, link in enumerate(links[:kept])
        ]

    def _after_scans(
        self, own: Sequence[Fact], around: Sequence[Fact], at: float
    ) -> tuple[bool, Fact | None]:
        """Whether a thing with these scans has left its container, or else the receiving that casts doubt.

        Goods-in may scan each case and leave it on its pallet. That holds for as long as the pallet is seen
        only at that site, and it is settled when the pallet is shipped from there.
        """
        together, doubt = {scan.at for scan in around}, None
        alone = {scan for scan in own if scan.at not in together and self.may_handle(scan.sender)}
        for scan in sorted([*alone, *around], key=Fact.order):
            if scan in alone:
                if scan.kind != RECEIVING or (doubt and not scan.may_be_at(doubt)):
                    return True, None
                doubt = scan
            elif doubt and scan.at < at and scan.may_be_at(doubt):
                doubt = None if scan.kind == SHIPPING else doubt
            elif doubt and scan.at < at and scan.kind == RECEIVING:
                return True, None
        return False, doubt

    def may_handle(self, sender: str) -> bool:
        """A brand that is no retailer speaks only of its own goods."""
        return sender in self.chain.retailers or sender in self.owners
