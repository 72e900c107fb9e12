"""The rules about recalls, a retailer's own withdrawals and regulators' notices."""

import string
from collections.abc import Iterable, Sequence
from functools import lru_cache

from closient.gs1 import misreadings
from resolver.decisions.bans import NO_CAUTIONS, RECALLED, Ban
from resolver.decisions.facts import Evidence, Finding, KnownUnit
from resolver.decisions.families import is_weighed
from resolver.decisions.lots.scope import Scope
from resolver.decisions.packs import folded
from resolver.decisions.safety import spaced
from resolver.decisions.sightings import ANOTHER_SHOP

NAMED = 3
_IN_HONEST_LOTS = string.ascii_uppercase + string.digits + "-/._"
# Most counters hold a very short lot followed by what reads as a short field, as 1 and 2134 in 12134.
_TELLING_LOT, _TELLING_FIELD = 4, 6


def recalled(unit: Evidence) -> Finding | None:
    if not unit.facts.unit.bans:
        return None
    bans = [ban for ban in unit.facts.unit.bans if ban.recall and ban.scope.covers(unit.lots, unit.dates)]
    return Finding("recalled", f"Recalled: {_titles(bans)}", bans=tuple(bans)) if bans else None


def withdrawn(unit: Evidence) -> Finding | None:
    if not (unit.state.chain.withdrawals or unit.facts.unit.cautions.own):
        return None
    bans = _own_that_stop(unit)
    reasons = [one.reason for one in unit.state.chain.withdrawals if one.retailer == unit.facts.asker]
    reasons += [ban.reason for ban in bans if not ban.recall]
    if not (bans or reasons):
        return None
    why = f" as {spaced(*dict.fromkeys(reasons))}" if reasons else ""
    titles = _titles(bans)
    text = f"Your organization has withdrawn it{why}{f': {titles}' if titles else '.'}"
    return Finding("withdrawn", text, bans=tuple(bans))


def _own_that_stop(unit: Evidence) -> list[Ban]:
    """Within one chain, a number for weighed goods means the same goods at any price."""
    gtin = unit.facts.unit.key.gtin
    return [
        ban
        for ban in unit.facts.unit.cautions.own.get(unit.facts.asker, ())
        if (not ban.recall or ban.gtin == gtin or is_weighed(gtin))
        and (not ban.glns or unit.facts.gln in ban.glns)
        and ban.scope.covers(unit.lots, unit.dates)
    ]


def recall_possible(unit: Evidence) -> Finding | None:
    scanned, other = unit.facts.unit, unit.facts.upc_e
    if not (scanned.bans or other) and scanned.cautions is NO_CAUTIONS:
        return None
    as_upc_e = _recalls_of(other, unit) if other else []
    stopping = _own_that_stop(unit) + [ban for ban in scanned.bans if ban.scope.covers(unit.lots, unit.dates)]
    bans = [ban for ban in _recalls_of(scanned, unit) if _may_cover(ban.scope, unit) and ban not in stopping]
    if not (bans or as_upc_e):
        return None
    if other and as_upc_e:
        text = f"These digits may also be the UPC-E of {other.key}, and that product has a recall."
    else:
        text = _doubt_about(bans[0], unit)
    return Finding("recall_possible", text, bans=(*as_upc_e, *bans))


def _recalls_of(product: KnownUnit, unit: Evidence) -> list[Ban]:
    """Its own and its relatives', with the asker's withdrawals that may apply at this shop."""
    gln = unit.facts.gln
    withdrawals = [
        ban
        for ban in product.cautions.own.get(unit.facts.asker, ())
        if ban.recall and (not ban.glns or gln in ban.glns or gln in ("", ANOTHER_SHOP))
    ]
    public = [ban for ban in product.bans if ban.reason == RECALLED]
    return [*public, *withdrawals, *product.cautions.of_relatives]


def _doubt_about(ban: Ban, unit: Evidence) -> str:
    gtin = unit.facts.unit.key.gtin
    if ban.recall and ban.gtin != gtin and is_weighed(gtin):
        return f"Weighed goods numbered {ban.gtin} are recalled. See whether these are the same goods."
    if ban.recall and ban.gtin != gtin:
        return (
            f"GTIN {ban.gtin} is recalled, and this number usually names the same goods in another packing."
        )
    if ban.glns and ban.scope.covers(unit.lots, unit.dates):
        return "Your organization has withdrawn it at some shops, and this scan names no shop."
    return "Some packs of this product are recalled, and this code does not tell whether it is one of them."


def recall_notice(unit: Evidence) -> Finding | None:
    entries = unit.facts.unit.cautions.notices
    if unit.facts.upc_e:
        entries = [*entries, *unit.facts.upc_e.cautions.notices]
    if not (entries and unit.pack.by_retailer):
        return None
    # A named lot is enough, whatever the pack's date, since a notice's dates only describe its lots.
    found = {
        entry.text.id: entry.text
        for entry in entries
        if unit.now < entry.lapses_at
        and unit.facts.asker not in entry.settled_by
        and any(_may_cover(scope, unit) or any(map(scope.lots.holds, unit.lots)) for scope in entry.scopes)
    }
    if not found:
        return None
    sentences = (
        f"{' '.join(text.split()).rstrip('.')}."
        for one in list(found.values())[:NAMED]
        for text in (f"{one.source} reports a recall ({one.reference}): {one.title}", one.hazard, one.lots)
        if text
    )
    return Finding("recall_notice", " ".join(sentences), notices=tuple(found.values()))


def _titles(bans: Sequence[Ban]) -> str:
    return "; ".join([ban.recall.title for ban in bans if ban.recall][:NAMED])


def _may_cover(scope: Scope, unit: Evidence) -> bool:
    # A registered lot has passed through no scanner.
    read: Iterable[str] = [unit.pack.lot] if unit.pack.lot else unit.state.lots.keys() & unit.lots
    return scope.may_cover(unit.lots, unit.dates, [lot for seen in read for lot in _meant_lots(seen)])


@lru_cache(maxsize=4096)
def _meant_lots(lot: str) -> tuple[str, ...]:
    """What the lot would be if the scanner had slipped, folded."""
    readings = (folded(reading.meant) for reading in misreadings(lot))
    return tuple(meant for meant in readings if _is_telling(folded(lot), meant))


def _is_telling(lot: str, meant: str) -> bool:
    """Whether chance is unlikely to give this lot a start like that, with valid fields after it."""
    rest = lot.removeprefix(meant)
    if rest in ("", lot) or rest[0] not in _IN_HONEST_LOTS:
        return bool(rest)
    is_a_common_field = rest.startswith(("21", "30", "37"))
    return len(rest) >= _TELLING_FIELD or (
        is_a_common_field and (len(meant) >= _TELLING_LOT or not rest.isdigit())
    )
