"""One event in plain terms, however it was spelt."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

from closient.gs1 import Gs1Error
from closient.gs1.errors import quoted
from closient.lib.web.schemas import moment
from orgs.locations import Location
from resolver.decisions.keys import gtin_of
from resolver.epcis.reading import ilmd
from resolver.epcis.reading.epcs import Printed, read_epc, read_lot, read_place
from resolver.epcis.reading.parts import EPC_LISTS, INPUTS, Epcs, Fields, Part, Path

PIECE = 5000
# Where a GTIN would stand, for keys that have none.
NO_GTIN = ""

# By key.
Piece = dict[str, Printed | None]

_CBV = re.compile(
    r"(?:urn:epcglobal:cbv:(?:bizstep|disp):|(?:cbv:|https?://(?:ref|ns)\.gs1\.org/cbv/)(?:bizstep|disp)-)"
)
# They have no effect, but may be all that tells a correction from the event that it corrects.
_DISTINCTIVE = ("biztransactionlist", "sourcelist", "destinationlist", "quantitylist")
# Of all the values that count, only these differ between the events of a line that sends one for each serial.
_OWN = {("eventtime",), ("recordtime",), ("eventid",), ("id",), ("parentid",), ("eventtime", "value")}


@dataclass(slots=True)
class Event:
    """An object's, a child's and an output's EPCs are all its `keys`."""

    number: int
    type: str = ""
    action: str = ""
    step: str = ""
    disposition: str = ""
    # Its persistent dispositions.
    sets: tuple[str, ...] = ()
    unsets: tuple[str, ...] = ()
    at: float = 0
    read_point: Location | None = None
    location: Location | None = None
    parent: str = ""
    keys: Piece = field(default_factory=dict)
    # A large event keeps only its last keys here. These numbers from `put_aside` find the rest.
    pieces: list[int] = field(default_factory=list)
    # How many keys each GTIN has.
    gtins: dict[str, int] = field(default_factory=dict)
    # EPCs that are neither a unit nor a container.
    other_epcs: int = 0
    # A transformation's inputs, all put aside, and how many of each GTIN are not outputs too.
    inputs: tuple[int, ...] = ()
    input_gtins: dict[str, int] = field(default_factory=dict)
    has_quantities: bool = False
    # The keys of the lots in its quantityList.
    lots: tuple[str, ...] = ()
    printed: Printed = field(default_factory=Printed)
    # A hash of its eventID, if it has one, and of those of the events that correct it.
    name: str = ""
    corrections: Sequence[str] = ()
    is_declaration: bool = False
    # A hash of the event's content, without its id and any error declaration.
    digest: str = ""
    # Of as much as release 1.1.0 read, which is mostly all. The files that it took are known by this.
    old_digest: str = ""
    # The first thing that could not be read: of its EPCs, of its lots, of its time, and of its ILMD.
    epc_fault: str = ""
    lot_fault: str = ""
    time_fault: str = ""
    ilmd_fault: str = ""


def hashed(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=16).hexdigest()


def events_of(parts: Iterable[Part], put_aside: Callable[[Piece], int]) -> Iterator[Event]:
    event, checksum, of_inputs = Event(1), 0, 0
    for part in parts:
        if isinstance(part, Epcs):
            added = _add_epcs(event, part, put_aside)
            checksum += added
            of_inputs += added if part.list_name == INPUTS else 0
        else:
            _add_fields(event, part, checksum, of_inputs)
            yield event
            event, checksum, of_inputs = Event(event.number + 1), 0, 0


def _add_epcs(event: Event, epcs: Epcs, put_aside: Callable[[Piece], int]) -> int:
    """Returns a sum of their hashes, which does not depend on their order."""
    checksum, is_input = 0, epcs.list_name == INPUTS
    inputs: Piece = {}
    for text in filter(None, map(str.strip, epcs.texts)):
        try:
            key, printed = read_epc(text)
        except Gs1Error as error:
            if not is_input:
                event.epc_fault = event.epc_fault or str(error)
            continue
        own = f"Printed(lot={printed.lot!r}, expiry={printed.expiry!r})" if printed else ""
        checksum += int(hashed(f"{key or text}{own}"), 16)
        if is_input:
            inputs |= {key: None} if key else {}
        elif not key:
            event.other_epcs += 1
        elif key not in event.keys:
            event.keys[key], gtin = printed, gtin_of(key)
            event.gtins[gtin] = event.gtins.get(gtin, 0) + 1
            if len(event.keys) == PIECE:
                event.pieces.append(put_aside(event.keys))
                event.keys = {}
    if inputs:
        event.inputs += (put_aside(inputs),)
    return checksum


def _add_fields(event: Event, fields: Fields, checksum: int, of_inputs: int) -> None:
    own = {path[0]: text for path, text in reversed(fields.values) if text and path in _OWN}
    # Without the blanks: some serializers write every element, an errorDeclaration too, empty or not.
    shared = _read_shared(tuple([value for value in fields.values if value[1] and value[0] not in _OWN]))
    event_id = own.get("eventid") or own.get("id", "")
    event.type, event.name = fields.type, event_id and hashed(event_id)
    event.sets, event.unsets, event.lots, event.lot_fault = (
        shared.sets,
        shared.unsets,
        shared.lots,
        shared.lot_fault,
    )
    event.action, event.step, event.disposition = shared.action, shared.step, shared.disposition
    event.read_point, event.location = shared.read_point, shared.location
    event.is_declaration, event.corrections = shared.is_declaration, shared.corrections
    event.has_quantities, event.printed = shared.has_quantities, shared.printed
    event.epc_fault, event.ilmd_fault = event.epc_fault or shared.epc_fault, shared.ilmd_fault
    _add_parent(event, own.get("parentid", ""))
    try:
        event.at = round(moment(own.get("eventtime")).timestamp(), 6)
    except ValueError as error:
        found = quoted(own["eventtime"]) if "eventtime" in own else "none"
        event.time_fault = f"eventTime: {str(error).rstrip('.')}, but found {found}."
    said = (event.type, event.action, event.step, event.disposition, event.at, event.parent, checksum)
    event.digest = event.old_digest = hashed("\n".join(map(str, [*said, shared.old_digest])))
    if shared.digest or of_inputs:
        whole = shared.digest or shared.old_digest
        event.digest = hashed("\n".join(map(str, [*said, whole, *filter(None, [of_inputs])])))


@lru_cache(maxsize=8)
def _read_shared(values: tuple[tuple[Path, str], ...]) -> Event:
    """An event with only these values. Its digests are their parts, not yet hashed, and blank if the same."""
    event, distinctive, value = Event(0), [], dict(reversed(values)).get
    event.action = value(("action",), "").upper()
    event.step, event.disposition = _term(value(("bizstep",), "")), _term(value(("disposition",), ""))
    places = [value((name, "id")) or value((name,)) for name in ("readpoint", "bizlocation")]
    event.read_point, event.location = (read_place(text) if text else None for text in places)
    for path, text in values:
        if path[0] == "errordeclaration":
            event.is_declaration = True
        elif path[0].endswith(_DISTINCTIVE) and ":" not in path[0] and path[-1] != "type":
            event.has_quantities |= path[0].endswith("quantitylist")
            distinctive.append(_number(text) if path[-1] == "quantity" else text)
            if (path[0], path[-1]) == ("quantitylist", "epcclass"):
                _add_lot(event, text)
        elif path[0] in EPC_LISTS and path[-1] != "epc" and ":" not in "".join(path):
            event.epc_fault = f"An EPC list holds {quoted(path[-1])}, where epc was expected."
    event.corrections = [
        hashed(text)
        for path, text in values
        if path[0] == "errordeclaration" and path[-1].startswith("correctiveeventid")
    ]
    event.sets, event.unsets = (
        tuple(sorted({_term(text) for path, text in values if path == ("persistentdisposition", which)}))
        for which in ("set", "unset")
    )
    plain = Printed()
    try:
        plain = ilmd.plainly_printed_in(values)
        event.printed = ilmd.printed_in(values)
    except ValueError as error:
        event.ilmd_fault = str(error)
    where = (*(event.read_point or ()), "/", *(event.location or ()))
    event.old_digest = "\n".join(map(str, [*where, *plain[:2], *sorted(distinctive)]))
    more = [event.printed.best_before, event.sets, event.unsets]
    if plain != event.printed or any(more):
        said = [*where, *event.printed[:2], *sorted(distinctive), *(more if any(more) else ())]
        event.digest = "\n".join(map(str, said))
    return event


def _add_lot(event: Event, text: str) -> None:
    try:
        key = read_lot(text)
    except Gs1Error as error:
        event.lot_fault = event.lot_fault or f"epcClass: {error}"
    else:
        event.lots += (key,) if key and key not in event.lots else ()


def _add_parent(event: Event, text: str) -> None:
    try:
        event.parent = text and read_epc(text)[0]
    except Gs1Error as error:
        event.epc_fault = event.epc_fault or f"parentID: {error}"
    if event.type == "aggregationevent" and event.action in ("ADD", "DELETE") and not text:
        event.epc_fault = (
            event.epc_fault or f"An aggregation with the action {event.action} needs a parentID."
        )


def _term(text: str) -> str:
    """A term of another vocabulary keeps its prefix, and so means nothing here."""
    prefix = _CBV.match(text.lower())
    return text[prefix.end() if prefix else 0 :].lower()


def _number(text: str) -> str:
    with suppress(ArithmeticError):
        return str(Decimal(text).normalize())
    return text
