"""A unit's status, from its findings."""

from typing import NamedTuple

from resolver.verdicts.rules import RULES, Finding
from resolver.verdicts.state import UnitState

AUTHENTIC, SUSPECT = "authentic", "suspect"


class Verdict(NamedTuple):
    status: str
    findings: list[Finding]
    total_scans: int
    retailer_scans: int
    consumer_scans: int
    retail_places: int
    first_seen: float | None


def judge(state: UnitState) -> Verdict:
    findings = [finding for rule in RULES if (finding := rule(state))]
    return Verdict(
        SUSPECT if findings else AUTHENTIC,
        findings,
        state.total_scans,
        state.retailer_scans,
        state.consumer_scans,
        state.retail_places,
        state.first_seen,
    )
