"""Confirming, dismissing and reopening cases."""

import time
from collections.abc import Collection

from django.db import transaction

from closient.lib.db import timeouts
from orgs.models import Organization
from products import catalog
from resolver.cases import ledger
from resolver.cases.ledger import Change, Decision
from resolver.decisions.facts import Finding
from resolver.decisions.keys import UnitKey
from resolver.decisions.marks import BY_OWNER, CONFIRMED, DISMISSED, OPEN, Dismissal, Mark
from resolver.models import Case
from resolver.units import store
from resolver.units.reading import StoredUnit

STATUSES = {"confirm": CONFIRMED, "dismiss": DISMISSED, "reopen": OPEN}
TRYING_SECONDS = 30


@transaction.atomic
def open_case(key: UnitKey, owner: Organization, decision: Decision) -> Case:
    """It changes no verdict until it is confirmed. A case that the unit has already is used again."""
    catalog.require_trusted_owner(catalog.find(key.gtin), owner)
    unit = store.read_locked([key])[key]
    changes, marks = ledger.follow(unit, unit.judge()), unit.state.marks
    mark = marks.get(owner.id.hex) or Mark(OPEN, [])
    if mark.status != CONFIRMED and not (mark.status == OPEN and BY_OWNER in mark.types):
        marks[owner.id.hex] = mark._replace(status=OPEN, types=[*unit.judge().evidence_types, BY_OWNER])
        findings = [*unit.judge().evidence, Finding(BY_OWNER, f"{decision.actor} opened this case.")]
        changes.append(Change(key, owner.id.hex, OPEN, findings, decision))
    store.write([unit])
    ledger.enter(changes)
    return Case.objects.get(key=key, organization=owner)


def decide(case: Case, status: str, decision: Decision) -> Case:
    """Give the case the status confirmed, dismissed or open. Repeating a decision changes nothing."""
    decide_all([case], status, decision)
    case.refresh_from_db()
    return case


def decide_all(cases: Collection[Case], status: str, decision: Decision) -> int:
    """Decide all of these cases or none, and count those that did not have this status already.

    A product's case is about no one unit, so deciding it changes no verdict.
    """
    return timeouts.in_tries(lambda: _decide_all(cases, status, decision), TRYING_SECONDS)


def _decide_all(cases: Collection[Case], status: str, decision: Decision) -> int:
    units = store.read_locked({case.key for case in cases if case.serial})
    ledger.lock_products(case.key for case in cases)
    undecided = list(Case.objects.filter(pk__in=[case.pk for case in cases]).exclude(status=status))
    changes = []
    for case in undecided:
        ruling = Change(UnitKey(case.key), case.owner, status, [], decision)
        changes += _on_unit(units[case.key], ruling, case.types) if case.serial else [ruling]
    store.write([units[key] for key in {case.key for case in undecided if case.serial}])
    ledger.enter(changes)
    return len(undecided)


def _on_unit(unit: StoredUnit, ruling: Change, types: list[str]) -> list[Change]:
    now, marks = time.time(), unit.state.marks
    dismissal = _dismissal(unit, marks[ruling.owner], now) if ruling.status == DISMISSED else None
    marks[ruling.owner] = Mark(ruling.status, [], now, ruling.decision.by_staff, dismissal)
    verdict = unit.judge()
    by_owner = [BY_OWNER] if ruling.status == OPEN and BY_OWNER in types else []
    marks[ruling.owner] = marks[ruling.owner]._replace(types=verdict.evidence_types + by_owner)
    # A case that is reopened on no evidence clears again at once, unless its owner had opened it.
    return [ruling._replace(findings=verdict.evidence), *ledger.follow(unit, verdict)]


def _dismissal(unit: StoredUnit, mark: Mark, now: float) -> Dismissal:
    state, types = unit.state, unit.judge().evidence_types
    earlier = mark.dismissal or Dismissal(0, 0, 0, [])
    shoppers = state.shopper_count if "excessive_scans" in types else earlier.shoppers
    # Forget the old positions, or one more shopper could combine with them to reopen the case.
    state.positions = []
    return Dismissal(now, state.last_number, shoppers, sorted({*types, *earlier.types}))
