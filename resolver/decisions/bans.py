"""What forbids a sale: a recall, a blocked lot or a blocked serial, all in one form."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple
from uuid import UUID

from resolver.decisions.lots.ranges import LotEntry
from resolver.decisions.lots.scope import EVERY_PACK, Scope

RECALLED, DESTROYED, USED_UP = "recalled", "destroyed", "used_up"
# Reasons for a block. A later sellable disposition lifts a temporary one.
TEMPORARY = (
    "damaged",
    "inactive",
    "needs_replacement",
    "no_pedigree_match",
    "non_conformant",
    "non_sellable_other",
    "unavailable",
)
# These are about safety, and say nothing of copies, so they open no case.
ABOUT_SAFETY = (RECALLED, "expired")


class RecallText(NamedTuple):
    """What people are told of a recall. The two lists hold only its first entries."""

    id: UUID
    title: str
    description: str
    hazard: str
    remedy: str
    public_url: str
    recall_date: date | None
    expiry_from: date | None
    expiry_to: date | None
    match: str
    lots: list[LotEntry]
    lots_read_as: list[LotEntry]
    lot_count: int

    @property
    def more_lots(self) -> int:
        return self.lot_count - len(self.lots)


class NoticeText(NamedTuple):
    """What a till is told of a regulator's notice."""

    id: UUID
    source: str
    reference: str
    title: str
    hazard: str
    # As the notice words them, for one GTIN.
    lots: str
    url: str
    published_on: date


# In `Ban.blocked_at`, for the block of one serial.
THE_SERIAL = ""


@dataclass(frozen=True, slots=True)
class Ban:
    """A recall, the lots that one owner has blocked for one reason, or a serial's block for one reason."""

    reason: str
    scope: Scope = EVERY_PACK
    recall: RecallText | None = None
    # When each lot was blocked.
    blocked_at: Mapping[str, float] = field(default_factory=dict)
    # Only a scan that is dated after this is evidence of a copy. It is 0 for a block that was made by hand.
    suspect_after: float = 0
    # What a recall is about, which may be a relative of the scanned GTIN.
    gtin: str = ""
    # The shops that a retailer's own withdrawal is limited to.
    glns: Collection[str] = ()

    @property
    def is_by_hand(self) -> bool:
        return not self.suspect_after

    def times_blocked(self, lots: Sequence[str]) -> list[float]:
        """For a unit in these lots. It is empty unless this is a block that covers the unit."""
        return [self.blocked_at[lot] for lot in (THE_SERIAL, *lots) if lot in self.blocked_at]


class NoticeEntry(NamedTuple):
    """What a regulator's notice says of one GTIN."""

    text: NoticeText
    gtin: str
    # Any of them may cover a pack.
    scopes: tuple[Scope, ...]
    lapses_at: float
    # The hex ids of the retailers that have dismissed or adopted it.
    settled_by: Collection[str]


class Cautions(NamedTuple):
    """What may concern a product, beside the bans that count for everyone."""

    # By retailer, what counts only at its own tills: its blocked lots, and its withdrawals in this family.
    own: Mapping[str, Sequence[Ban]] = {}
    # The recalls of the other GTINs in its family.
    of_relatives: Sequence[Ban] = ()
    notices: Sequence[NoticeEntry] = ()


NO_CAUTIONS = Cautions()
