from datetime import datetime
from enum import StrEnum
from typing import Annotated, Literal

from ninja import Field, Schema
from pydantic import AfterValidator

from closient.gs1 import check_serial
from closient.lib.web.ids import ShortId
from closient.lib.web.pagination import PageParams
from closient.lib.web.schemas import Moment, storable
from orgs.callers import ActingOrg
from orgs.locations import GlnText
from products.api.schemas import GtinText
from resolver.cases.webhooks.events import DeliveryBody
from resolver.decisions.marks import CASE_STATUSES, OPEN
from resolver.decisions.reasons import ANOMALY_TYPES, CASE_ONLY_TITLES
from resolver.decisions.sightings import KINDS
from resolver.models import Cause

CaseStatus = StrEnum("CaseStatus", CASE_STATUSES)  # type: ignore[misc]
AnomalyType = StrEnum("AnomalyType", [*ANOMALY_TYPES, *CASE_ONLY_TITLES])  # type: ignore[misc]
ScanKind = StrEnum("ScanKind", KINDS)  # type: ignore[misc]
_CASE_EVENTS = [
    "opened",
    "evidence",
    "report",
    "hidden_code",
    "retracted",
    *(name for name in CASE_STATUSES if name != OPEN),
]
TimelineKind = StrEnum("TimelineKind", [*KINDS, *_CASE_EVENTS])  # type: ignore[misc]
VerificationStatus = Literal["authentic", "suspect", "counterfeit_suspected", "serialization_error"]
MOST_DECIDED = 1000


class Selection(Schema):
    status: CaseStatus | None = None
    gtin: str | None = Field(None, pattern=r"^[0-9]{8,14}$")
    serial: Annotated[str, Field(max_length=20), AfterValidator(storable)] | None = None
    type: AnomalyType | None = None
    retailer: Annotated[str, Field(max_length=255), AfterValidator(storable)] | None = Field(
        None, description="The id or the name of a retailer that has scanned the unit."
    )
    gln: GlnText | None = Field(None, description="A shop that has scanned the unit.")
    opened_after: Moment | None = Field(None, description="This moment is included.")
    opened_before: Moment | None = Field(None, description="This moment is not included.")


class CaseFilters(Selection, PageParams):
    # A generated client would read the file as JSON.
    format: Literal["json", "csv"] = Field("json", json_schema_extra={"include_in_schema": False})


class Noted(ActingOrg):
    note: str | None = Field(None, max_length=5000)


class NewCase(Noted):
    gtin: GtinText
    serial: Annotated[str, AfterValidator(check_serial)]


class Dismissed(Noted):
    cause: Cause


class Decisions(Noted):
    ids: list[Annotated[str, Field(max_length=100)]] = Field(min_length=1, max_length=MOST_DECIDED)
    decision: Literal["confirm", "dismiss"]
    cause: Cause | None = Field(None, description="Needed to dismiss.")


class Decided(Schema):
    decided: int
    unchanged: int = Field(description="Cases that had this decision already.")


class CaseAnomaly(Schema):
    type: AnomalyType | str
    description: str


class CaseSummary(Schema):
    id: ShortId
    gtin: str
    serial: str | None = Field(description="Null in a product's case.")
    status: CaseStatus
    types: list[AnomalyType | str] = Field(description="Every anomaly type that the case has had.")
    anomalies: list[CaseAnomaly] = Field(description="As they stood when the case last gained evidence.")
    cause: Cause | None
    opened_at: datetime
    closed_at: datetime | None


class TimelineEntry(Schema):
    at: datetime
    kind: TimelineKind | str = Field(
        description="A scan's kind, or an event of the case, such as `opened` or its closing status."
    )
    actor: str
    note: str
    cause: Cause | None
    gln: str
    lat: float | None
    lon: float | None


class CaseDetail(CaseSummary):
    verification_status: VerificationStatus | None = Field(description="The unit's status now.")
    timeline: list[TimelineEntry]


class Seen(Schema):
    at: datetime
    kind: ScanKind
    retailer: str
    gln: str
    lat: float | None
    lon: float | None


class SeenCase(CaseSummary):
    seen: Seen


class CaseDelivery(DeliveryBody):
    data: CaseSummary


class SeenCaseDelivery(DeliveryBody):
    data: SeenCase
