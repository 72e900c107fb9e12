"""One scan of one unit, as the rules see it."""

import hashlib
from typing import NamedTuple
from uuid import UUID

from resolver.decisions.keys import UnitKey
from resolver.decisions.packs import BLANK, Pack

CONSUMER, RECEIVING, SALE, RETURN, VOID, SHIPPING = (
    "consumer",
    "receiving",
    "sale",
    "return",
    "void",
    "shipping",
)
# Scans with equal times are taken in this order. A kind is stored by its index, so only append.
RETAIL_KINDS = (RECEIVING, SALE, RETURN, VOID, SHIPPING)
KINDS = (CONSUMER, *RETAIL_KINDS)
# Scans at one place within this time of the first are one visit to the till.
REPEAT_SECONDS = 600

# In place of a GLN, to ask what some shop that has not seen the unit would be told. It is never stored.
ANOTHER_SHOP = "another"


class Sighting(NamedTuple):
    key: UnitKey
    kind: str
    at: float
    retailer: str = ""
    gln: str = ""
    lat: float | None = None
    lon: float | None = None
    event_id: str = ""
    shopper: str = ""
    # The shopper opened a page. Opening it again within minutes is a reload, and not a new scan.
    is_visit: bool = False
    pack: Pack = BLANK
    # The event id of the sale that a void is about.
    cancels: str = ""
    batch_id: UUID | None = None
    # The time zone of the shop, if its retailer has listed one.
    zone: str = ""
    # The key of the case or pallet that was scanned, if the unit itself was not.
    container: str = ""
    # False where no keyboard was on its way, as with EPCIS, so that it cannot be a scanner's slip.
    is_typed: bool = True
    # It follows from the supply chain's facts, and the reconciler may take it back.
    is_derived: bool = False
    # The GTIN that a pallet's label gives for the goods on it. `pack` is then theirs.
    goods: str = ""
    # A shopper's, if a trusted proxy has told it.
    country: str = ""


class Event(NamedTuple):
    """A scan in a unit's history. The field order is the stored format.

    `who` is a retailer's id or a shopper's pseudonym. Only a sale has a `place`.
    """

    at: float
    rank: int
    who: str
    gln: str
    number: int
    place: str
    lat: float | None
    lon: float | None
    # A short hash of a sale's event id, or of the one that a void cancels.
    reference: str = ""

    @classmethod
    def of(cls, scan: Sighting, number: int) -> "Event":
        """A receiver with no fix often reports 0, 0."""
        lat, lon = (scan.lat, scan.lon) if scan.lat or scan.lon else (None, None)
        named = scan.cancels if scan.kind == VOID else scan.event_id if scan.kind == SALE else ""
        reference = named and hashlib.blake2b(named.encode(), digest_size=5).hexdigest()
        who = scan.retailer or scan.shopper
        return cls(scan.at, KINDS.index(scan.kind), who, scan.gln, number, "", lat, lon, reference)

    def at_place(self, place: str) -> "Event":
        return Event(
            self.at, self.rank, self.who, self.gln, self.number, place, self.lat, self.lon, self.reference
        )

    @property
    def is_placed(self) -> bool:
        return bool(self.gln) or self.lat is not None

    def order(self) -> tuple[object, ...]:
        """The key that sorts a unit's scans. It does not depend on when the scan arrived."""
        return self.at, self.rank, self.who, self.gln, self.lat or 0, self.lon or 0, self.reference


CONSUMER_RANK, RECEIVING_RANK, SALE_RANK, RETURN_RANK, VOID_RANK, SHIPPING_RANK = range(len(KINDS))
