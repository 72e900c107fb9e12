"""Keeps the case rows, their audit trail and their webhooks in step with the units' marks."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from django.utils import timezone

from closient.lib.db.advisory import transaction_lock
from closient.lib.web.ids import short
from resolver.cases.webhooks import outbox
from resolver.decisions import marks
from resolver.decisions.facts import Finding
from resolver.decisions.keys import UnitKey
from resolver.decisions.marks import CLEARED, CONFIRMED, HANDED_OVER, OPEN, SHARED, Mark
from resolver.decisions.reasons import SHOPPER_REPORT
from resolver.decisions.verdict import Verdict
from resolver.models import Case, CaseEvent
from resolver.units.reading import StoredUnit

MALFORMED = "serialization_error"
# It starts the note of each such serial in a product's case.
SENT_BY_A_SHOPPER = "A shopper sent the serial"
_AUTOMATIC_NOTES = {
    CLEARED: "No rule fires for this unit any more.",
    HANDED_OVER: "The product's trusted owner has changed.",
}
_CHANGING = ["status", "types", "anomalies", "cause", "opened_at", "closed_at"]


class Decision(NamedTuple):
    """Who decided a case, and why. The actor is empty if the rules did."""

    actor: str = ""
    note: str = ""
    cause: str = ""
    by_staff: bool = False


class Note(NamedTuple):
    """An entry in a case's timeline that is no change of its status."""

    kind: str
    actor: str
    text: str


class Change(NamedTuple):
    key: UnitKey
    owner: str
    status: str
    findings: list[Finding]
    decision: Decision = Decision()
    # The unit is listed in its product's case, and has no case of its own.
    is_shared: bool = False
    # It is entered in place of the entry that would only say that there is more evidence.
    note: Note | None = None

    @property
    def case_key(self) -> str:
        return self.key.gtin if self.is_shared else self.key


def follow(unit: StoredUnit, verdict: Verdict) -> list[Change]:
    """Move the unit's marks to agree with its verdict. Store the unit, then `enter` the changes."""
    state = unit.state
    if not (verdict.evidence or state.marks):
        return []
    if _is_shared(unit, verdict):
        note = "Only shoppers' scans remain, so the product's case has this serial."
        return _move(unit, [], note) + _share(unit, verdict)
    is_gone = state.retracted_scans and not state.total_scans
    if is_gone and verdict.evidence and "confirmed_counterfeit" not in verdict.evidence_types:
        return _move(unit, [], "Every scan of this unit was retracted.")
    return _move(unit, verdict.evidence)


def _move(unit: StoredUnit, evidence: list[Finding], note: str = "") -> list[Change]:
    owner = unit.registration.owner
    moved = marks.following(unit.state.marks, unit.registration, [finding.type for finding in evidence])
    unit.state.marks |= moved
    return [
        Change(unit.key, who, mark.status, evidence, Decision(note=note))
        if who == owner
        else Change(unit.key, who, mark.status, [])
        for who, mark in moved.items()
    ]


def _is_shared(unit: StoredUnit, verdict: Verdict) -> bool:
    """Anyone can make up a malformed serial, so it needs more evidence to get a case of its own."""
    if unit.state.retail_count or set(verdict.evidence_types) - {"mass_scan"} != {MALFORMED}:
        return False
    own = unit.state.marks.get(unit.registration.owner)
    # A case that it has already is kept, unless it stood on retracted scans.
    return not (own and own.status == OPEN and (own.ruled_at or not unit.state.retracted_scans))


def _share(unit: StoredUnit, verdict: Verdict) -> list[Change]:
    owner = unit.registration.owner
    own = unit.state.marks.get(owner)
    if own and own.status == SHARED:
        return []
    unit.state.marks[owner] = (own or Mark(SHARED, []))._replace(status=SHARED)
    fault = next(finding.description for finding in verdict.evidence if finding.type == MALFORMED)
    finding = Finding(MALFORMED, f"{SENT_BY_A_SHOPPER} {unit.key.serial}. {fault}")
    return [Change(unit.key, owner, OPEN, [finding], is_shared=True)]


def lock_products(keys: Iterable[str]) -> None:
    """Lock the products' own cases, which have no unit to lock. Lock any units before this."""
    for gtin in sorted({key for key in keys if not UnitKey(key).serial}):
        transaction_lock(f"harvest {gtin}")


def enter(changes: list[Change]) -> None:
    """Open, change or close the cases. Call it in the transaction that wrote and locked the units."""
    if not changes:
        return
    keys = {change.case_key for change in changes}
    lock_products(keys)
    now = timezone.now()
    stored = {(case.key, case.owner): case for case in Case.objects.filter(key__in=keys)}
    touched, events, notices = {}, [], []
    for change in changes:
        fresh = Case(
            key=change.case_key, organization_id=UUID(change.owner) if change.owner else None, opened_at=now
        )
        case = stored.setdefault((change.case_key, change.owner), fresh)
        touched[case.pk] = case
        before = case.status
        event = _apply(case, change, now)
        events += [event] if case.status != before or not change.note else []
        if change.note:
            kind, actor, text = change.note
            events.append(
                CaseEvent(case=case, at=now, kind=kind, actor=actor, note=text, serial=event.serial)
            )
        if case.status != before:
            notices.append(
                (case.organization_id, "case.opened" if case.status == OPEN else "case.closed", shown(case))
            )
    Case.objects.bulk_create(
        touched.values(), update_conflicts=True, unique_fields=["id"], update_fields=_CHANGING
    )
    CaseEvent.objects.bulk_create(events)
    outbox.queue(notices)


def _apply(case: Case, change: Change, now: datetime) -> CaseEvent:
    types = {finding.type for finding in change.findings}
    # Someone must read each report, so one reopens even a confirmed case.
    is_more_of_the_same = (
        change.is_shared and case.status == CONFIRMED and types <= {*case.types} - {SHOPPER_REPORT}
    )
    moved, decision = case.status != change.status and not is_more_of_the_same, change.decision
    news = [f.description for f in change.findings if moved or f.type not in case.types or not case.serial]
    if change.findings:
        # A unit's findings replace the earlier ones. A product's findings are added to them.
        kept = [] if moved or case.serial else case.anomalies
        found = [{"type": finding.type, "description": finding.description} for finding in change.findings]
        case.anomalies = list({anomaly["type"]: anomaly for anomaly in kept + found}.values())
        case.types = list(dict.fromkeys([*case.types, *(finding.type for finding in change.findings)]))
    if moved:
        case.status, case.cause = change.status, decision.cause
        case.opened_at, case.closed_at = (now, None) if change.status == OPEN else (case.opened_at, now)
    automatic = "" if decision.actor else _AUTOMATIC_NOTES.get(change.status, " ".join(news))
    return CaseEvent(
        case=case,
        at=now,
        kind=("opened" if change.status == OPEN else change.status) if moved else "evidence",
        actor=decision.actor,
        note=decision.note or automatic,
        cause=decision.cause,
        serial=change.key.serial if change.is_shared else "",
    )


def shown(case: Case) -> dict[str, Any]:
    """A case as the API and the webhooks give it."""
    names = ("gtin", "serial", "status", "types", "anomalies", "opened_at", "closed_at")
    values = {name: getattr(case, name) for name in names}
    return {"id": short(case.id), **values, "serial": case.serial or None, "cause": case.cause or None}
