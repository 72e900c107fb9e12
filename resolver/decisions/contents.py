"""The decision on a case or a pallet, which is that of the worst thing inside."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from resolver.decisions.facts import Finding
from resolver.decisions.keys import UnitKey
from resolver.decisions.reasons import AUTHENTIC, REASONS, REVIEW, SELL, STOP
from resolver.decisions.verdict import Verdict, worst

UNKNOWN_CONTENTS = "unknown_container"


class Thing(NamedTuple):
    """A unit or a case inside a container."""

    key: UnitKey
    # What holds it directly, unless that is the container itself.
    case: str
    is_case: bool
    verdict: Verdict


class Group(NamedTuple):
    """The things of one product and lot that have one reason."""

    finding: Finding
    gtin: str
    lot: str
    units: int
    cases: list[str]


class Summary(NamedTuple):
    decision: str
    # The container's own, and those of what is inside. In each, those that stop a sale come first.
    reasons: Sequence[Finding]
    groups: list[Group]
    units: int
    # How many of them would not sell.
    flagged_units: int
    is_known: bool
    # Whether nothing speaks against what is inside, and the container has no anomaly of its own.
    may_proceed: bool


def sum_up(
    own: Verdict | None, things: Sequence[Thing], *, is_known: bool, label: Verdict | None = None
) -> Summary:
    """`own` is None for a container with no GTIN, and `label` is on the goods that a pallet's label names.

    The result never names a unit's serial.
    """
    units = [thing for thing in things if not thing.is_case]
    reasons, inside = [*own.reasons] if own else [], worst(thing.verdict.decision for thing in things)
    if label:
        reasons, inside = [*reasons, *label.reasons], worst([inside, label.decision])
    elif not units:
        text = "Nothing is known to be in it now. Check its cases or units, or wait for the supplier's file."
        reasons.append(Finding(UNKNOWN_CONTENTS, text))
        inside = worst([inside, REVIEW])
    return Summary(
        worst([inside, own.decision if own else SELL]),
        reasons,
        sorted(_groups(things), key=lambda group: REASONS[group.finding.type].gravity != STOP),
        len(units),
        sum(unit.verdict.decision != SELL for unit in units),
        is_known,
        inside == SELL and (own is None or own.status == AUTHENTIC),
    )


def _groups(things: Sequence[Thing]) -> list[Group]:
    alike: dict[tuple[str, str, str], list[tuple[Thing, Finding]]] = defaultdict(list)
    for thing in things:
        for finding in thing.verdict.reasons:
            alike[finding.type, thing.key.gtin, thing.verdict.lot].append((thing, finding))
    return [
        Group(
            found[0][1],
            gtin,
            lot,
            sum(not thing.is_case for thing, _ in found),
            sorted({thing.key if thing.is_case else thing.case for thing, _ in found} - {""}),
        )
        for (_, gtin, lot), found in sorted(alike.items(), key=lambda item: item[0])
    ]
