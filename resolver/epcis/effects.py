"""What each kind of event means here."""

from collections.abc import Iterator

from resolver.decisions.sightings import RECEIVING, RETURN, SALE, SHIPPING
from resolver.epcis.reading.epcs import Printed
from resolver.epcis.reading.events import Event, Piece, gtin_of
from resolver.epcis.reading.spool import Spool
from resolver.goods.containers.store import MOVING
from resolver.models import BlockReason

# With the kinds of scan, these are the effects. A report counts them under the same names.
REGISTER, PACK, UNPACK, BLOCK, VOID_SHIPPING = "registered", "packed", "unpacked", "blocked", "voided"
SCANS = (RECEIVING, SHIPPING, SALE, RETURN)

OBJECT, AGGREGATION = "objectevent", "aggregationevent"
_BY_STEP = {
    "commissioning": REGISTER,
    "shipping": SHIPPING,
    "receiving": RECEIVING,
    "retail_selling": SALE,
    "dispensing": SALE,
    "void_shipping": VOID_SHIPPING,
    "destroying": BLOCK,
    "decommissioning": BLOCK,
}
_BY_ACTION = {"ADD": PACK, "DELETE": UNPACK}
_BLOCKING = (BlockReason.STOLEN, BlockReason.RECALLED)


def effects_of(event: Event) -> list[str]:
    if event.type == "transformationevent":
        return [REGISTER]
    if event.type not in (OBJECT, AGGREGATION) and (event.type, event.action) not in (
        ("transactionevent", "ADD"),
        ("transactionevent", "OBSERVE"),
    ):
        return []
    found = [
        _BY_ACTION.get(event.action) if event.type == AGGREGATION else None,
        _of_step(event),
        BLOCK if event.disposition in _BLOCKING else None,
    ]
    return list(dict.fromkeys(filter(None, found)))


def _of_step(event: Event) -> str | None:
    effect = _BY_STEP.get(event.step)
    if event.disposition == "returned" and effect not in (BLOCK, VOID_SHIPPING):
        return RETURN
    if effect == SALE and event.disposition == "partially_dispensed":
        return None
    if effect == REGISTER and event.action == "DELETE":
        return None
    # To set up or dissolve a case says nothing of the units in it.
    if event.step in ("commissioning", "decommissioning") and event.type != OBJECT:
        return None
    return effect


def block_reason(event: Event) -> str:
    return event.disposition if event.disposition in _BLOCKING else BlockReason.DESTROYED.value


def reaches_inside(event: Event, effect: str) -> bool:
    """Decommissioning a case retires its label, and leaves its units good."""
    if effect == BLOCK:
        return event.step != "decommissioning" or event.disposition in _BLOCKING
    return effect in (*MOVING, VOID_SHIPPING)


def empties_its_parent(event: Event) -> bool:
    return event.action == "DELETE" and not (event.gtins or event.other_epcs or event.has_quantities)


def gtins_named(event: Event, effect: str) -> dict[str, int]:
    """How many keys of each GTIN the effect is about."""
    if effect in (PACK, UNPACK) and not event.parent:
        return {}
    if not _names_parent(event, effect):
        return event.gtins
    gtin = gtin_of(event.parent)
    return event.gtins | {gtin: event.gtins.get(gtin, 0) + 1}


def pieces_named(spool: Spool, event: Event, effect: str) -> Iterator[Piece]:
    if _names_parent(event, effect):
        yield {event.parent: None}
    yield from spool.pieces(event)


def _names_parent(event: Event, effect: str) -> bool:
    if not event.parent or effect in (PACK, REGISTER):
        return False
    if effect == UNPACK or (event.action == "DELETE" and effect != RECEIVING):
        return empties_its_parent(event)
    return True


def printed_on(event: Event, own: Printed | None) -> Printed:
    """A Digital Link's own lot and expiry come before its event's."""
    return own.over(event.printed) if own else event.printed
