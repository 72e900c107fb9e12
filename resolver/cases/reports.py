"""A shopper's report on a flagged unit."""

from uuid import UUID

from resolver.cases import reviews
from resolver.decisions.keys import UnitKey
from resolver.decisions.marks import SHARED
from resolver.models import Case, CaseEvent
from resolver.units import reading

MAX_LENGTH = 1000
REPORT = "report"


def file(key: UnitKey, message: str) -> None:
    """A report on a clean unit is dropped unremarked, or sending one would be a way to check units."""
    verdict = reading.read_one(key).judge()
    if verdict.evidence:
        reviews.review([key])
        owner = verdict.registration.owner
        mark = reading.read_one(key).state.marks.get(owner)
        if mark and mark.status == SHARED:
            key, message = UnitKey(key.gtin), f"About the serial {key.serial}: {message}"
        if case := Case.objects.filter(key=key, organization=UUID(owner) if owner else None).first():
            CaseEvent.objects.create(case=case, kind=REPORT, actor="A shopper", note=message)
