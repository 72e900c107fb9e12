"""What a product's trusted owner has declared about its serials."""

import string
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from closient.gs1 import CHARSET_82
from resolver.decisions.packs import Pack
from resolver.decisions.withdrawals import NONE, Block, Withdrawals

DEFAULT_MAX_SHOPPERS = 25
CHARSETS = {
    "digits": frozenset(string.digits),
    "upper_alphanumeric": frozenset(string.digits + string.ascii_uppercase),
    "alphanumeric": frozenset(string.digits + string.ascii_letters),
    "gs1": CHARSET_82,
}


@dataclass(frozen=True, slots=True)
class Policy:
    min_length: int | None = None
    max_length: int | None = None
    prefix: str = ""
    charset: str | None = None
    registry_complete: bool = False
    max_shoppers: int = DEFAULT_MAX_SHOPPERS

    def fault_in(self, serial: str) -> str:
        """How the serial breaks the format, or the empty string."""
        if self.min_length and len(serial) < self.min_length:
            return f"it has {len(serial)} characters, and the least is {self.min_length}"
        if self.max_length and len(serial) > self.max_length:
            return f"it has {len(serial)} characters, and the most is {self.max_length}"
        if not serial.startswith(self.prefix):
            return "it does not start with the declared prefix"
        if self.charset and not CHARSETS[self.charset].issuperset(serial[len(self.prefix) :]):
            return f"it has a character outside the set {self.charset}"
        return ""


class Lookalike(NamedTuple):
    """A serial of the registry that a scanner's slip would turn into this one."""

    cause: str
    # The type of the anomaly for which that serial must not be sold, if any.
    stop: str
    # False if only its form is known: it fits the declared format, and this one does not.
    is_held: bool = True


class Registration(NamedTuple):
    """The trusted owner's word on one unit. With no trusted owner, all is blank but the recalls."""

    owner: str = ""
    policy: Policy = Policy()
    has_serials: bool = False
    is_issued: bool = False
    blocked_reason: str = ""
    blocked_at: float = 0
    has_links: bool = False
    is_exempt: bool = False
    has_registry: bool = False
    lot: str = ""
    expiry: date | None = None
    withdrawals: Withdrawals = NONE
    # Looked for only where a scanner is in doubt.
    lookalike: Lookalike | None = None

    @property
    def lacks_serial(self) -> bool:
        return self.has_registry and not self.is_issued and not (self.blocked_reason or self.is_exempt)

    def lots_of(self, pack: Pack) -> list[str]:
        return [lot for lot in (self.lot, pack.lot) if lot.strip()]

    def dates_of(self, pack: Pack) -> list[date]:
        return [day for day in (self.expiry, pack.expiry, pack.best_before) if day]

    def blocks_of(self, pack: Pack) -> list[Block]:
        """The serial's own, its registered lot's, and that of the lot on this pack."""
        if not (self.blocked_reason or self.withdrawals.blocked_lots):
            return []
        own = Block(self.blocked_reason, self.blocked_at) if self.blocked_reason else None
        of_lots = (self.withdrawals.block_of(self.owner, lot) for lot in self.lots_of(pack))
        return list(dict.fromkeys(filter(None, (own, *of_lots))))
