"""A unit's status, from its findings."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from resolver.decisions.marks import Dismissal, in_force
from resolver.decisions.packs import BLANK, Pack
from resolver.decisions.policy import Registration
from resolver.decisions.rules import PACK_RULES, RULES, SUPPORTING_RULES, Evidence, Finding
from resolver.decisions.state import UnitState

AUTHENTIC, SUSPECT = "authentic", "suspect"
# Gravest first. Any other finding makes a unit suspect.
_STATUSES = {"confirmed_counterfeit": "counterfeit_suspected", "serialization_error": "serialization_error"}
_NEVER_DISMISSED = Dismissal(0, 0, 0, [])


class Verdict(NamedTuple):
    status: str
    findings: list[Finding]
    registration: Registration
    total_scans: int
    retailer_scans: int
    consumer_scans: int
    retail_places: int
    first_seen: float | None

    @property
    def types(self) -> list[str]:
        return [finding.type for finding in self.findings]

    @property
    def evidence(self) -> list[Finding]:
        """The findings that a case is about."""
        return [finding for finding in self.findings if finding.is_evidence]

    @property
    def evidence_types(self) -> list[str]:
        return [finding.type for finding in self.evidence]


def judge(serial: str, state: UnitState, registration: Registration, pack: Pack = BLANK) -> Verdict:
    """With no serial, it judges the pack alone."""
    mark = in_force(state.marks, registration.owner) if state.marks else None
    dismissal = (mark and mark.dismissal) or _NEVER_DISMISSED
    evidence = Evidence(
        serial, state, registration, mark, dismissal, state.signs_since(dismissal.scans), pack
    )
    findings = _found_by(RULES if serial else PACK_RULES, evidence)
    if findings and any(finding.is_evidence for finding in findings):
        findings += _found_by(SUPPORTING_RULES, evidence)
    return Verdict(
        _status_of(findings) if findings else AUTHENTIC,
        findings,
        registration,
        state.total_scans,
        state.retailer_scans,
        state.consumer_scans,
        state.retail_places,
        state.first_seen,
    )


def _found_by(rules: Sequence[Callable[[Evidence], Finding | None]], evidence: Evidence) -> list[Finding]:
    return [finding for rule in rules if (finding := rule(evidence))]


def _status_of(findings: list[Finding]) -> str:
    types = {finding.type for finding in findings}
    return next((status for name, status in _STATUSES.items() if name in types), SUSPECT)
