"""A shopper's report on a unit. It changes no verdict."""

from uuid import UUID

from django.db import transaction

from resolver.cases import ledger, reviews
from resolver.decisions.facts import Finding
from resolver.decisions.keys import UnitKey
from resolver.decisions.marks import CONFIRMED, OPEN
from resolver.decisions.reasons import SHOPPER_REPORT
from resolver.models import Case, CaseEvent
from resolver.units import reading

MAX_LENGTH, MAX_DETAIL_LENGTH = 1000, 200
REPORT = "report"


@transaction.atomic
def file(key: UnitKey, message: str, bought_at: str = "", contact: str = "") -> None:
    """It goes into the unit's open case, or else opens the product's, so that the inbox shows it."""
    verdict = reading.read_one(key).judge()
    if verdict.evidence:
        reviews.review([key])
    owner = verdict.registration.owner
    details = {"Bought at": bought_at, "Contact": contact}
    note = "\n".join([message, *(f"{name}: {text}" for name, text in details.items() if text)])
    cases = Case.objects.filter(organization=UUID(owner) if owner else None)
    own = cases.filter(key=key, status__in=(OPEN, CONFIRMED)).first()
    if own:
        CaseEvent.objects.create(case=own, kind=REPORT, actor="A shopper", note=note)
    if own is None or own.status != OPEN:
        # The description goes into webhooks and email, so it has none of the shopper's words.
        finding = Finding(SHOPPER_REPORT, f"A shopper reported the serial {key.serial}.")
        report = ledger.Note(REPORT, "A shopper", f"About the serial {key.serial}: {note}")
        ledger.enter([ledger.Change(key, owner, OPEN, [finding], is_shared=True, note=report)])
