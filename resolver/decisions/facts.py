"""What a decision is made from, and what a rule gives back."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from closient.gs1.dates import PrintedDate
from resolver.decisions.bans import NO_CAUTIONS, Ban, Cautions, NoticeText
from resolver.decisions.keys import UnitKey
from resolver.decisions.marks import Dismissal, Mark
from resolver.decisions.packs import Pack
from resolver.decisions.policy import Registration
from resolver.decisions.sightings import Event
from resolver.decisions.signs import Signs
from resolver.decisions.state import UnitState


@dataclass(slots=True)
class KnownUnit:
    """All that is stored about one unit or, with no serial, about its product."""

    key: UnitKey
    state: UnitState
    registration: Registration
    # Everything that may forbid its sale: its own blocks, and its product's blocked lots and recalls.
    bans: tuple[Ban, ...] = ()
    cautions: Cautions = NO_CAUTIONS

    def copy(self) -> "KnownUnit":
        """Its state can be changed without changing this one's."""
        return KnownUnit(self.key, self.state.copy(), self.registration, self.bans, self.cautions)


class Lookalike(NamedTuple):
    """Another unit, which a scanner's slip has probably turned into the scanned code."""

    unit: KnownUnit
    # Finishes the sentence "This is a registered serial with ...".
    cause: str
    # The pack's lot, without any serial that had run into it.
    lot: str


@dataclass(slots=True)
class Facts:
    """All that bears on one scan, apart from what is printed on the pack."""

    unit: KnownUnit
    # The hex id of the organization that asks. It is blank for a shopper.
    asker: str = ""
    # The shop's time zone, if its retailer has listed one.
    zone: str = ""
    gln: str = ""
    lookalikes: tuple[Lookalike, ...] = ()
    # Which setting of the scanner to correct, if this scan is taken for a slip.
    slip: str = ""
    # The last expiry among the serials that are registered in the pack's lot.
    lot_expiry: date | None = None
    # The product that the code names if it is a UPC-E.
    upc_e: KnownUnit | None = None


@dataclass(slots=True)
class Evidence:
    """What a rule is given: the facts, the pack and the clock, with what most rules need worked out."""

    facts: Facts
    pack: Pack
    now: float
    state: UnitState
    registration: Registration
    mark: Mark | None
    dismissal: Dismissal
    # Without those that the dismissal has explained.
    signs: Signs
    # The pack's own, with those on record for its serial. The lots are folded.
    lots: tuple[str, ...]
    dates: tuple[PrintedDate, ...]


class Finding(NamedTuple):
    type: str
    description: str
    prior: Event | None = None
    # The recalls and blocks that it is about.
    bans: tuple[Ban, ...] = ()
    # False where it says nothing about copies of this unit, and so opens no case.
    is_evidence: bool = True
    # It was found on a look-alike, and not on the scanned unit.
    is_borrowed: bool = False
    notices: tuple[NoticeText, ...] = ()
