"""Which other unit a scanned code may stand for, and when that is more than chance.

Among serials 1 to 6,000, the honest serial 19123 reads as serial 1 followed by field 91. So a match counts
only if the brand's own numbering is very unlikely to produce the serial that was scanned.
"""

import re
from collections.abc import Callable, Iterable, Sequence

from closient.gs1.slips import INVERTED_CASE, likely_misreadings
from resolver.decisions.bans import THE_SERIAL
from resolver.decisions.facts import Evidence, Finding, KnownUnit, Lookalike
from resolver.decisions.keys import UnitKey
from resolver.decisions.packs import folded

# A serial's neighbours are those that share all but this many of its characters, and have any ending.
COUNTING_CHARACTERS = 3
# With no more neighbours than this, a chance match is rarer than 1 in 4,000.
FEW_NEIGHBOURS = 10
# Where all serials have one length, one that is longer by this much is none of theirs.
_MUCH_LONGER = 4
# An honest lot may well end in 21 and a shorter serial.
_SHORTEST_IN_A_LOT = 4
# A date's AI and a day in the 2020s to 2040s, perhaps after a separator that was typed as digits.
_DATE = re.compile(r"(?:0{0,2}29|232)?1[1567][2-4][0-9](?:0[1-9]|1[0-2])[0-3][0-9]")
_JOINED_TO_LOT = (
    "its lot joined to it: the scanner probably drops separators, so set it to send the GS character"
)


def guesses(serial: str, lot: str) -> dict[str, str]:
    """The serials that a slip would turn into this code, each with its cause, likeliest first."""
    if serial:
        return likely_misreadings(serial)
    # A lost separator may have joined `21` and a serial to the lot.
    cuts = range(1, len(lot) - 2) if "21" in lot else ()
    return {lot[cut + 2 :]: _JOINED_TO_LOT for cut in cuts if lot.startswith("21", cut)}


def lot_beside(meant: str, serial: str, lot: str) -> str:
    """The lot of a pack with this serial and lot, if its real serial is `meant`."""
    return lot if serial else lot.removesuffix(f"21{meant}")


def stem_of(key: UnitKey) -> UnitKey:
    """What the keys of this unit's neighbours start with."""
    return UnitKey.of(key.gtin, key.serial[:-COUNTING_CHARACTERS])


def may_stand_for(scanned: str, other: KnownUnit) -> bool:
    """Anyone can have a made-up serial flagged, and that must not condemn the serials that look like it."""
    known, state = other.registration, other.state
    if known.is_listed:
        return True
    if not (state.marks or state.lots or state.dates or state.chain.latest) or known.policy.fault_in(
        other.key.serial
    ):
        return False
    is_ruled_on = any(mark.ruled_at for mark in state.marks.values())
    return (
        bool(state.retail_count or state.chain.latest)
        or is_ruled_on
        or other.key.serial == scanned.strip().upper()
    )


def is_beyond_chance(scanned: str, found: Lookalike, around: Callable[[KnownUnit], Sequence[str]]) -> bool:
    """`scanned` is the serial as it arrived, if any. `around` gives a sample of a unit's neighbours."""
    meant, lot = found.unit.key.serial, folded(found.unit.registration.lot)
    if not scanned:
        return lot == folded(found.lot) if lot else len(meant) >= _SHORTEST_IN_A_LOT
    agreed = _agreed(scanned, meant)
    if agreed < len(meant) - COUNTING_CHARACTERS:
        return True
    rest, runs_on = scanned[agreed:], agreed == len(meant)
    if runs_on and (_DATE.match(rest) or (len(lot) > 1 and f"10{lot}" in folded(rest))):
        return True
    neighbours = around(found.unit)
    if len(neighbours) <= FEW_NEIGHBOURS or _is_foreign(rest, neighbours):
        return True
    return runs_on and len(rest) >= _MUCH_LONGER and all(len(other) == len(meant) for other in neighbours)


def _agreed(a: str, b: str) -> int:
    """How many characters the two have in common at their start."""
    return next((n for n, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))


def _is_foreign(text: str, neighbours: Sequence[str]) -> bool:
    """Whether it has a kind of character that the neighbours do not count with."""
    fixed = _agreed(min(neighbours), max(neighbours))
    return not _kinds(text) <= _kinds({c for neighbour in neighbours for c in neighbour[fixed:]})


def _kinds(characters: Iterable[str]) -> set[str]:
    """One character for each kind: digits, capitals, small letters, and each sign by itself."""
    return {"0" if c.isdigit() else "A" if c.isupper() else "a" if c.islower() else c for c in characters}


def slip_in(unit: KnownUnit, lookalikes: Sequence[Lookalike]) -> str:
    """What to tell a till that has sent this unit's serial, or the empty string if it is no slip."""
    for found in lookalikes:
        if found.unit.registration.is_listed:
            is_blocked = any(THE_SERIAL in ban.blocked_at for ban in found.unit.bans)
            return _advice("blocked" if is_blocked else "registered", found.cause)
    return _advice("well-formed", INVERTED_CASE) if _fits_only_inverted(unit) else ""


def _fits_only_inverted(unit: KnownUnit) -> bool:
    """The declared format must say enough for that to be telling. A complete registry would hold it."""
    policy = unit.registration.policy
    if policy.registry_complete or not (policy.min_length or policy.prefix):
        return False
    serial = unit.key.serial
    return bool(policy.fault_in(serial)) and not policy.fault_in(serial.swapcase())


def _advice(kind: str, cause: str) -> str:
    return f"This is a {kind} serial with {cause}. Nothing was recorded. Correct that and scan again."


def scanner_fault(unit: Evidence) -> Finding | None:
    return Finding("scanner_fault", unit.facts.slip) if unit.facts.slip else None
