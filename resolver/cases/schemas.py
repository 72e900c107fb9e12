from datetime import datetime
from enum import StrEnum
from typing import Annotated

from ninja import Field, Schema
from pydantic import AfterValidator

from closient.web.ids import ShortId
from closient.web.pagination import PageParams
from closient.web.schemas import storable
from orgs.callers import ActingOrg
from resolver.models import Cause
from resolver.verdicts.marks import CASE_STATUSES
from resolver.verdicts.rules import RULES, SUPPORTING_RULES

CaseStatus = StrEnum("CaseStatus", CASE_STATUSES)  # type: ignore[misc]
AnomalyType = StrEnum("AnomalyType", [rule.__name__ for rule in RULES + SUPPORTING_RULES])  # type: ignore[misc]


class CaseFilters(PageParams):
    status: CaseStatus | None = None
    gtin: str | None = Field(None, pattern=r"^[0-9]{8,14}$")
    serial: Annotated[str, Field(max_length=20), AfterValidator(storable)] | None = None
    type: AnomalyType | None = None


class Noted(ActingOrg):
    note: str | None = Field(None, max_length=5000)


class Dismissed(Noted):
    cause: Cause


class CaseAnomaly(Schema):
    type: str
    description: str


class CaseSummary(Schema):
    id: ShortId
    gtin: str
    serial: str | None = Field(description="Null in a case about harvesting.")
    status: CaseStatus
    types: list[str] = Field(description="Every anomaly type that the case has had.")
    anomalies: list[CaseAnomaly] = Field(description="As they stood when the case last gained evidence.")
    cause: Cause | None
    opened_at: datetime
    closed_at: datetime | None


class TimelineEntry(Schema):
    at: datetime
    kind: str = Field(
        description="A scan's kind, `opened`, `evidence`, `report` or the status that closed the case."
    )
    actor: str
    note: str
    cause: Cause | None
    gln: str
    lat: float | None
    lon: float | None


class CaseDetail(CaseSummary):
    verification_status: str | None = Field(description="The unit's status now.")
    timeline: list[TimelineEntry]
