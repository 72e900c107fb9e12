"""The decision on a case or a pallet, which is that of the worst thing inside."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from resolver.decisions.facts import Finding
from resolver.decisions.reasons import AUTHENTIC, REASONS, STOP
from resolver.decisions.verdict import Verdict, worst


class Summary(NamedTuple):
    decision: str
    reasons: list[Finding]
    units: int
    flagged_units: int
    # Whether neither the container nor any unit in it has an anomaly.
    is_authentic: bool


def sum_up(own: Verdict | None, inside: Sequence[Verdict]) -> Summary:
    """`own` is None for a container with no GTIN. It gives counts only, and never a serial."""
    verdicts = [own, *inside] if own else inside
    counts = Counter(finding.type for verdict in inside for finding in verdict.reasons)
    reasons = [*(own.reasons if own else ())]
    reasons += [
        Finding(name, f"{REASONS[name].title}: {count:,} of the units inside.")
        for name, count in counts.items()
    ]
    return Summary(
        worst(verdict.decision for verdict in verdicts),
        sorted(reasons, key=lambda finding: REASONS[finding.type].gravity != STOP),
        len(inside),
        sum(verdict.status != AUTHENTIC for verdict in inside),
        all(verdict.status == AUTHENTIC for verdict in verdicts),
    )
