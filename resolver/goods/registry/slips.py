"""Recognises a registered or blocked serial that a scanner has mistyped or run into the next field."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from uuid import UUID

from closient.gs1 import misreadings
from resolver.decisions.advice import STOPPING
from resolver.decisions.packs import folded
from resolver.decisions.policy import Lookalike, Policy
from resolver.models import Slip
from resolver.units import store
from resolver.units.store import StoredUnit

# Two retailers' scanners do not slip alike. So many have read what is really printed.
PRINTED_AFTER = 2
_CAPS_LOCK = "its letter case inverted: Caps Lock is probably on"
_JOINED_TO_LOT = (
    "its lot joined to it: the scanner probably drops separators, so set it to send the GS character"
)
# An honest lot may well end in 21 and a shorter serial.
_TELLING_LENGTH = 4


def find_lookalikes(units: Iterable[StoredUnit]) -> None:
    """Give its `lookalike` to each unit that the registry lacks, but would hold without a slip."""
    unknown = [unit for unit in units if unit.key.serial and unit.registration.lacks_serial]
    readings = [(unit, reading) for unit in unknown for reading in misreadings(unit.key.serial)]
    held = store.held({unit.key.gtin + reading.meant: unit.registration.owner for unit, reading in readings})
    stops = {key: _stop_for(original) for key, original in store.read(held).items()} if held else {}
    for unit, (meant, cause) in readings:
        key, found = unit.key.gtin + meant, unit.registration.lookalike
        # The likeliest, unless another must not be sold.
        if key in stops and (found is None or (stops[key] and not found.stop)):
            unit.registration = unit.registration._replace(lookalike=Lookalike(cause, stops[key]))
    for unit in unknown:
        known = unit.registration
        if known.lookalike is None and _needs_only_caps_lock(unit.key.serial, known.policy):
            unit.registration = known._replace(lookalike=Lookalike(_CAPS_LOCK, "", is_held=False))


def unit_in_lot(product: StoredUnit, lot: str) -> Lookalike | None:
    """For a code with no serial: the unit whose `21` and serial a lost separator has joined to its lot."""
    cuts = [cut for cut in range(1, len(lot) - 2) if lot.startswith("21", cut)]
    if not (cuts and product.registration.has_registry):
        return None
    units = store.read({product.key + lot[cut + 2 :] for cut in cuts})
    for cut in cuts:
        known, is_long = (
            units[product.key + lot[cut + 2 :]].registration,
            len(lot) - cut - 2 >= _TELLING_LENGTH,
        )
        if not known.lacks_serial and (folded(known.lot) == folded(lot[:cut]) if known.lot else is_long):
            return Lookalike(_JOINED_TO_LOT, _stop_for(units[product.key + lot[cut + 2 :]]))
    return None


def _stop_for(unit: StoredUnit) -> str:
    return next((name for name in unit.judge().types if name in STOPPING), "")


def advice(lookalike: Lookalike) -> str:
    serial = (
        "blocked"
        if lookalike.stop == "blocked_serial"
        else "registered"
        if lookalike.is_held
        else "well-formed"
    )
    remedy = "Nothing was recorded. Correct that and scan again."
    return f"This is a {serial} serial with {lookalike.cause}. {remedy}"


def _needs_only_caps_lock(serial: str, policy: Policy) -> bool:
    """To fit a format that says enough for that to be telling. A complete registry would have held it."""
    is_telling = bool(policy.min_length or policy.prefix) and not policy.registry_complete
    return is_telling and bool(policy.fault_in(serial)) and not policy.fault_in(serial.swapcase())


class Senders:
    """Which retailers have sent each of these units that looks like a slip."""

    def __init__(self, units: Collection[StoredUnit]) -> None:
        find_lookalikes(units)
        keys = [unit.key for unit in units if unit.registration.lookalike]
        self.retailers: dict[str, set[str]] = defaultdict(set)
        self.new: set[tuple[str, str]] = set()
        for slip in Slip.objects.filter(key__in=keys) if keys else ():
            self.retailers[slip.key].add(slip.retailer_id.hex)

    def fault_in(self, unit: StoredUnit, retailer: str) -> str:
        """What to tell this retailer's till, or the empty string if its scan stands."""
        lookalike = unit.registration.lookalike
        if lookalike is None or len(self.retailers[unit.key]) >= PRINTED_AFTER:
            return ""
        self.retailers[unit.key].add(retailer)
        self.new.add((unit.key, retailer))
        if len(self.retailers[unit.key]) >= PRINTED_AFTER:
            return ""
        return advice(lookalike)

    def save(self) -> None:
        if self.new:
            slips = [Slip(key=key, retailer_id=UUID(retailer)) for key, retailer in sorted(self.new)]
            Slip.objects.bulk_create(slips, ignore_conflicts=True)
