"""One thing that an organization has reported about one unit, container or lot."""

from typing import NamedTuple
from uuid import UUID

from resolver.decisions.bans import TEMPORARY
from resolver.decisions.sightings import RECEIVING, RETURN, SALE, SHIPPING, VOID

# The kinds of fact, beside the kinds of scan.
PACK, UNPACK = "pack", "unpack"
# About a container: everything was taken out of it, or something was put into it.
EMPTY, FILL = "empty", "fill"
# The disposition `returned`, which is a customer's return only where the sender's own sale stands.
RETURNED = "returned"
VOID_SHIPPING, STATEMENT = "void_shipping", "statement"
BLOCK, LIFT = "block", "lift"

SCANS = (RECEIVING, SALE, RETURNED, RETURN, VOID, SHIPPING)
# Facts of one instant are taken in this order. An unpacking goes before a packing.
KINDS = (UNPACK, EMPTY, FILL, PACK, STATEMENT, *SCANS, VOID_SHIPPING, LIFT, BLOCK)
RANKS = {kind: rank for rank, kind in enumerate(KINDS)}

# As the `detail` of a receiving or a shipping: a step such as `arriving`, which only stands in for it.
LOOSE = "loose"
# As the `detail` of a FILL: the sender was the trusted owner of what it put in.
OWN_GOODS = "own"


class Fact(NamedTuple):
    """It names no key, so that the units of one case have equal facts."""

    at: float
    kind: str
    sender: str
    # A hash of the sender and of what its event says.
    digest: int = 0
    # A block's reason, the reason that a LIFT unsets, or the scan that RETURNED otherwise is.
    detail: str = ""
    # The container of a PACK or an UNPACK.
    parent: str = ""
    # The id of its EPCIS event, or 0.
    event: int = 0
    reaches_inside: bool = False
    # A persistent disposition is lifted only by name.
    is_persistent: bool = False

    gln: str = ""
    lat: float | None = None
    lon: float | None = None
    event_id: str = ""
    batch_id: UUID | None = None
    lot: str = ""
    # In their stored form, with spaces between.
    dates: str = ""
    # A till's scan of the unit itself. It is stored as that scan, and not as a fact.
    is_tills: bool = False

    def order(self) -> tuple[object, ...]:
        """Nothing in it depends on when the fact arrived."""
        return self.at, RANKS[self.kind], self.digest, self.detail, self.sender, self.gln

    def may_be_at(self, other: "Fact") -> bool:
        """Whether one sender may have made both at one site."""
        return self.sender == other.sender and (self.gln == other.gln or not (self.gln and other.gln))

    def lifts(self, block: "Fact") -> bool:
        """For a LIFT, or what counts as one."""
        if self.sender != block.sender or self.at <= block.at:
            return False
        return (
            self.detail == block.detail
            if self.detail
            else block.detail in TEMPORARY and not block.is_persistent
        )
