"""What an event means here, from its type, action, step and dispositions together."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from resolver.decisions.bans import DESTROYED
from resolver.decisions.keys import gtin_of
from resolver.decisions.sightings import RECEIVING, RETURN, SALE, SHIPPING
from resolver.epcis.reading.epcs import Printed
from resolver.epcis.reading.events import Event, Piece
from resolver.epcis.reading.spool import Spool
from resolver.epcis.vocabulary import (
    BLOCK,
    DISPOSITIONS,
    LIFT,
    NOTHING,
    PACK,
    REGISTER,
    SCANS,
    STEPS,
    UNPACK,
    USE_UP,
    VOID_SHIPPING,
)

OBJECT, AGGREGATION, TRANSFORMATION = "objectevent", "aggregationevent", "transformationevent"
_BY_ACTION = {"ADD": PACK, "DELETE": UNPACK}
# Said of a case or a pallet, these are about the container or its label, and leave its units good.
_OF_THE_CONTAINER = ("inactive", "needs_replacement")


class Block(NamedTuple):
    reason: str
    reaches_inside: bool
    is_persistent: bool = False


class Meaning(NamedTuple):
    effects: tuple[str, ...] = ()
    # The step's own kind of scan, if it has one.
    scan: str = ""
    blocks: tuple[Block, ...] = ()
    # The reasons that it unsets by name. A blank one stands for all that are temporary.
    lifts: tuple[str, ...] = ()

    def reaches_inside(self, effect: str) -> bool:
        if effect == BLOCK:
            return any(block.reaches_inside for block in self.blocks)
        return effect in (RECEIVING, SHIPPING, RETURN, VOID_SHIPPING, LIFT)


def meaning_of(event: Event) -> Meaning:
    return _meaning(event.type, event.action, event.step, event.disposition, event.sets, event.unsets)


@lru_cache(maxsize=256)
def _meaning(
    type: str, action: str, step: str, disposition: str, sets: tuple[str, ...], unsets: tuple[str, ...]
) -> Meaning:
    is_transaction = type == "transactionevent" and action in ("ADD", "OBSERVE")
    if type not in (OBJECT, AGGREGATION, TRANSFORMATION) and not is_transaction:
        return Meaning()
    of_step = _of_step(type, action, step, disposition)
    blocks = {one: Block(one, one not in _OF_THE_CONTAINER, True) for one in sets if _is(one, BLOCK)}
    if block := _block_of(type, action, step, disposition):
        blocks.setdefault(block.reason, block)
    # To dissolve a case says nothing of the units in it.
    standing = tuple(block for block in blocks.values() if block.reaches_inside or type != AGGREGATION)
    lifts = [one for one in unsets if _is(one, BLOCK)]
    if of_step != REGISTER and not standing and any(_is(one, LIFT) for one in (disposition, *sets)):
        lifts.append("")
    may_be_a_return = _is(disposition, RETURN) and of_step in (NOTHING, RECEIVING, SALE) and not standing
    found = [
        _BY_ACTION.get(action) if type == AGGREGATION else None,
        RETURN if may_be_a_return else of_step,
        USE_UP if type == TRANSFORMATION else None,
        BLOCK if standing else None,
        LIFT if lifts else None,
    ]
    return Meaning(tuple(filter(None, found)), of_step if of_step in SCANS else "", standing, tuple(lifts))


def _is(disposition: str, effect: str) -> bool:
    return DISPOSITIONS.get(disposition) == effect


def _of_step(type: str, action: str, step: str, disposition: str) -> str:
    """Apart from a block."""
    if type == TRANSFORMATION:
        return REGISTER
    effect = STEPS.get(step, NOTHING)
    if not step:
        effect = SALE if _is(disposition, SALE) else REGISTER if action == "ADD" else NOTHING
    if effect == REGISTER and (action == "DELETE" or type != OBJECT):
        return NOTHING
    return NOTHING if effect == BLOCK or (effect, disposition) == (SALE, "partially_dispensed") else effect


def _block_of(type: str, action: str, step: str, disposition: str) -> Block | None:
    if _is(disposition, BLOCK):
        retires_a_label = (step, disposition) == ("decommissioning", DESTROYED)
        return Block(
            disposition, step == "destroying" or not (retires_a_label or disposition in _OF_THE_CONTAINER)
        )
    if STEPS.get(step) == BLOCK:
        return Block(DESTROYED, step == "destroying")
    # Tills write a sale as a DELETE too.
    is_sale = STEPS.get(step) == SALE or _is(disposition, SALE)
    return Block(DESTROYED, False) if (type, action) == (OBJECT, "DELETE") and not is_sale else None


def is_loose(event: Event) -> bool:
    """Whether its step, such as `arriving`, only stands in for a plain receiving or shipping."""
    return STEPS.get(event.step) in {RECEIVING, SHIPPING} - {event.step}


def empties_its_parent(event: Event) -> bool:
    return event.action == "DELETE" and not (event.gtins or event.other_epcs or event.has_quantities)


def gtins_named(event: Event, effect: str) -> dict[str, int]:
    """How many keys of each GTIN the effect is about."""
    if effect == USE_UP:
        return event.input_gtins
    if effect in (PACK, UNPACK) and not event.parent:
        return {}
    found = event.gtins
    if not (event.parent or event.lots):
        return found
    for gtin in map(gtin_of, _named_besides(event, effect)):
        found = found | {gtin: found.get(gtin, 0) + 1}
    return found


def pieces_named(spool: Spool, event: Event, effect: str) -> Iterator[Piece]:
    if effect == USE_UP:
        yield from spool.used_up(event)
        return
    if besides := _named_besides(event, effect):
        yield dict.fromkeys(besides)
    yield from spool.pieces(event)


def _named_besides(event: Event, effect: str) -> tuple[str, ...]:
    """Its parent and its lots, where the effect is about them as well as its EPCs."""
    lots = event.lots if effect in (BLOCK, LIFT) else ()
    if not event.parent or effect in (PACK, REGISTER):
        return lots
    if effect == UNPACK or (event.action == "DELETE" and effect != RECEIVING):
        return (event.parent, *lots) if empties_its_parent(event) else lots
    return event.parent, *lots


def printed_on(event: Event, own: Printed | None) -> Printed:
    """A Digital Link's own lot and expiry come before its event's."""
    return own.over(event.printed) if own else event.printed
