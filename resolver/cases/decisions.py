"""Confirming, dismissing and reopening cases."""

import time
from collections.abc import Collection

from closient.lib.db import timeouts
from resolver.cases import ledger
from resolver.cases.ledger import Change, Decision
from resolver.decisions.keys import UnitKey
from resolver.decisions.marks import CONFIRMED, DISMISSED, OPEN, Dismissal, Mark
from resolver.models import Case
from resolver.units import store
from resolver.units.reading import StoredUnit

STATUSES = {"confirm": CONFIRMED, "dismiss": DISMISSED, "reopen": OPEN}
TRYING_SECONDS = 30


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
        changes += _on_unit(units[case.key], ruling) if case.serial else [ruling]
    store.write([units[key] for key in {case.key for case in undecided if case.serial}])
    ledger.enter(changes)
    return len(undecided)


def _on_unit(unit: StoredUnit, ruling: Change) -> list[Change]:
    now, marks = time.time(), unit.state.marks
    dismissal = _dismissal(unit, marks[ruling.owner], now) if ruling.status == DISMISSED else None
    marks[ruling.owner] = Mark(ruling.status, [], now, ruling.decision.by_staff, dismissal)
    verdict = unit.judge()
    marks[ruling.owner] = marks[ruling.owner]._replace(types=verdict.evidence_types)
    # A case that is reopened on no evidence clears again at once.
    return [ruling._replace(findings=verdict.evidence), *ledger.follow(unit, verdict)]


def _dismissal(unit: StoredUnit, mark: Mark, now: float) -> Dismissal:
    state, types = unit.state, unit.judge().evidence_types
    earlier = mark.dismissal or Dismissal(0, 0, 0, [])
    shoppers = state.shopper_count if "excessive_scans" in types else earlier.shoppers
    # Or one more address could stand on the old positions and reopen the case.
    state.positions = []
    return Dismissal(now, state.last_number, shoppers, sorted({*types, *earlier.types}))
