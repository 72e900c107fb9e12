"""Which units a container holds, as far as one organization may rely on it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from resolver.decisions.keys import UnitKey
from resolver.decisions.sightings import SHIPPING, Sighting
from resolver.goods.containers import store
from resolver.goods.containers.keys import is_unit
from resolver.goods.containers.stays import Move, Stay, stays

Layout = dict[str, list[Stay]]


class Contents:
    """What is known of some containers. `unstored` are scans that count as if they were stored.

    A unit is inside if the viewer or the unit's trusted owner made every packing between the two, and
    nothing on that way has been scanned on its own since it was packed.
    """

    def __init__(self, containers: Collection[str], unstored: Iterable[Sighting] = ()) -> None:
        moves = store.moves_below(containers)
        self.owners = store.owners_in(moves)
        self.moves: dict[str, list[Move]] = defaultdict(list)
        for move in moves:
            self.moves[move.packer].append(move)
        self.scanned_at = store.scanned_at({move.child for move in moves if move.child}.union(containers))
        for scan in unstored:
            self.scanned_at.setdefault(scan.key, set()).add(scan.at)
        # Each packer that owns some of these units, and "" for the units of all others.
        self.brands = {""} | (self.moves.keys() & self.owners.values())
        self.layouts: dict[tuple[str, str], Layout] = {}

    def is_known(self, container: str, viewer: str) -> bool:
        return any(container in self._layout(viewer, brand) for brand in self.brands)

    def units(self, container: str, viewer: str, at: float, *, before_unpacking: bool) -> list[str]:
        found = {
            packing.child: packing.parent
            for brand in self.brands
            for packing in self._innermost(self._layout(viewer, brand), container, at, before_unpacking)
            if is_unit(packing.child) and self._brand(packing.child) == brand
        }
        return sorted(found.keys() - found.values())

    def scans_inside(self, scan: Sighting) -> list[Sighting]:
        """At one instant, a container is received or returned before it is unpacked, and shipped after."""
        units = self.units(scan.key, scan.retailer, scan.at, before_unpacking=scan.kind != SHIPPING)
        return [
            Sighting(
                UnitKey(key), scan.kind, scan.at, scan.retailer, scan.gln, scan.lat, scan.lon, scan.event_id
            )._replace(batch_id=scan.batch_id, container=scan.key, is_typed=False)
            for key in units
        ]

    def owner(self, key: str) -> str:
        return self.owners.get(UnitKey(key).gtin, "")

    def _brand(self, key: str) -> str:
        return self.owner(key) if self.owner(key) in self.moves else ""

    def _layout(self, viewer: str, brand: str) -> Layout:
        """By parent. A brand cannot put anything into another's case."""
        if (viewer, brand) not in self.layouts:
            brands = [move for move in self.moves.get(brand, ()) if self.owner(move.parent) in ("", brand)]
            layout = self.layouts[viewer, brand] = {}
            for stay in stays({*self.moves.get(viewer, ()), *brands}):
                layout.setdefault(stay.packing.parent, []).append(stay)
        return self.layouts[viewer, brand]

    def _innermost(self, layout: Layout, container: str, at: float, before_unpacking: bool) -> Iterator[Move]:
        waiting, seen = [(container, {at})], {container}
        while waiting:
            parent, together = waiting.pop()
            # What is scanned at the same instant as something around it is not on its own.
            together = together.union(self.scanned_at.get(parent, ()))
            for stay in layout.get(parent, ()):
                child, since = stay.packing.child, stay.packing.at
                if child in seen or not stay.holds(at, before_unpacking=before_unpacking):
                    continue
                if any(since < then < at and then not in together for then in self.scanned_at.get(child, ())):
                    continue
                seen.add(child)
                if child in layout:
                    waiting.append((child, together))
                else:
                    yield stay.packing
