"""The scan routes' shapes, for the OpenAPI document.

The routes read their input and build their replies by hand, for speed and for the contract's own
422. Tests hold the replies to these schemas.
"""

from datetime import date, datetime
from enum import StrEnum
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, WithJsonSchema, model_validator

from closient.gs1.dates import DATE_AIS
from closient.lib.web.for_clients import CLOSED
from closient.lib.web.ids import AnyId, ShortId
from closient.lib.web.openapi import Terms
from resolver.cases.schemas import AnomalyType, VerificationStatus
from resolver.decisions.contents import UNKNOWN_CONTENTS
from resolver.decisions.reasons import REASONS
from resolver.decisions.sightings import RETAIL_KINDS, SALE
from resolver.goods.recalls.fields import ReadEntry, ShownEntry
from resolver.models import BlockReason, Match
from resolver.scans.inputs import MAX_EVENT_ID_LENGTH

MAX_BATCH = 1000

Recommendation = Annotated[Literal["proceed", "flag_for_review"], CLOSED]
ReasonType = StrEnum("ReasonType", [*REASONS, UNKNOWN_CONTENTS])  # type: ignore[misc]
ScanErrorCode = StrEnum(
    "ScanErrorCode",
    """invalid_code invalid_event_id invalid_expiry invalid_gtin invalid_kind invalid_location invalid_lot
    invalid_record invalid_scanned_at invalid_serial scanner_fault
    too_many_units unknown_container""",
)
ALERT = (
    "An alert is a scan whose answer was not `authentic`, or that a till was told to stop for its date or "
    "lot. A void is no alert, nor is a scan that a retraction has since explained."
)


class Exact(BaseModel):
    model_config = ConfigDict(extra="forbid")


class MinimalVerification(Exact):
    verificationStatus: Annotated[VerificationStatus, CLOSED]
    gtin: str
    serialNumber: str
    verifiedAt: datetime
    recommendation: Recommendation


class ScanHistory(Exact):
    totalScans: int = Field(ge=0)
    retailerScans: int = Field(ge=0)
    consumerScans: int = Field(ge=0)
    distinctRetailLocations: int = Field(ge=0)
    firstSeen: datetime


class PriorEvent(Exact):
    location: str = Field(description="`lat,lon`, else `GLN:…`, else empty.")
    retailer: str
    scannedAt: datetime


class Anomaly(Exact):
    type: AnomalyType
    description: str
    priorEvent: PriorEvent | None
    reason: BlockReason | None = Field(None, description="Only on `blocked_serial`.")


class RecallToCompare(Exact):
    id: ShortId
    gtin: str = Field(description="It may be another than the one scanned, as for an outer case.")
    title: str
    hazard: str
    remedy: str
    recall_date: date | None
    expiry_from: date | None
    expiry_to: date | None
    match: Match
    lots: list[ShownEntry] = Field(description="The first 50.")
    lots_read_as: list[ReadEntry] = Field(description="The first 50.")
    more_lots: int


class NoticeToCompare(Exact):
    id: ShortId
    source: str
    reference: str
    title: str
    hazard: str
    lots: str = Field(description="As the notice words them.")
    url: str
    published_on: date


class Reason(Exact):
    type: ReasonType
    description: str
    recalls: list[RecallToCompare] | None = Field(None, description="The first ten that it is about.")
    more_recalls: int | None = None
    blocked_lots: list[str] | None = Field(None, description="The first 50 that are blocked as recalled.")
    notices: list[NoticeToCompare] | None = Field(None, description="The first ten, on `recall_notice`.")
    gtin: str | None = Field(None, description="This and the rest are only on a reason inside a container.")
    lot: str | None = None
    units: int | None = Field(None, description="How many units of that GTIN and lot have this reason.")
    cases: list[str] | None = Field(None, description="The cases that hold them.")


class Decision(Exact):
    decision: Literal["sell", "review", "stop"] = Field(description="Sell only on `sell`.")
    reasons: list[Reason] = Field(description="Those that stop the sale come first.")


class FullVerification(Decision, MinimalVerification):
    scanHistory: ScanHistory | None = Field(description="Null for a unit that was never scanned.")
    anomalies: list[Anomaly]
    registration: Literal["issued", "not_issued", "no_registry"] = Field(
        "no_registry", description="Present only for the product's trusted owner."
    )
    units: int | None = Field(None, description="Only for a case, like `flaggedUnits`.")
    flaggedUnits: int | None = None


class Advice(Decision):
    gtin: str = Field(description="14 digits. It is empty for an SSCC whose label names no product.")
    lot: str | None = Field(description="As sent, like `expiry`. The registry's are not told.")
    expiry: date | None
    serial: str | None
    verification: FullVerification | None = Field(description="Null for a code with no serial.")
    sscc: str | None = Field(None, description="This and the rest are only there for a case or a pallet.")
    recommendation: Recommendation | None = None
    units: int | None = None
    flaggedUnits: int | None = None


class ScanError(Exact):
    error: ScanErrorCode
    detail: str


class LotScan(FullVerification):
    """For a code with no serial. Its `serialNumber` is empty, and it may `proceed` only if it would sell."""

    lot: str | None
    expiry: date | None


class SsccScan(Decision):
    sscc: str
    recommendation: Recommendation
    units: int = Field(ge=0, description="How many units are inside.")
    flaggedUnits: int = Field(ge=0, description="How many of them would not sell.")


class CaseScan(FullVerification):
    units: int = Field(ge=0, description="How many units are inside.")
    flaggedUnits: int = Field(ge=0, description="How many of them would not sell.")


class ScanResults(Exact):
    batch_id: ShortId = Field(description="Names the scans that this call recorded, to list or retract them.")
    # A client takes the first that fits, and a case's or a lot's scan would fit a verification.
    results: list[CaseScan | LotScan | FullVerification | SsccScan | ScanError]


_FIELDS: dict[str, dict[str, Any]] = {
    "gln": {"type": "string", "description": "The shop's GLN. With no location, the key's shop is used."},
    "lat": {"type": "number", "minimum": -90, "maximum": 90},
    "lon": {"type": "number", "minimum": -180, "maximum": 180},
    "kind": {"type": "string", "enum": sorted(RETAIL_KINDS), "default": SALE},
    "scanned_at": {"type": "string", "format": "date-time", "description": "Now, if omitted."},
    "event_id": {"type": "string", "maxLength": MAX_EVENT_ID_LENGTH, "description": "A retry counts once."},
    "cancels": {
        "type": "string",
        "description": "For a void, its sale's `event_id`. Else the shop's latest.",
    },
    "lot": {"type": "string", "maxLength": 20, "description": "As printed on the pack, if no code holds it."},
    "expiry": {"type": "string", "description": "Likewise, as YYYY-MM-DD or YYMMDD."},
}
_CODE = {"type": "string", "description": "What the scanner read: a Digital Link or an element string."}
_PATH = {
    "gtin": {
        "type": "string",
        "description": "8 to 14 digits, whatever the check digit. It is echoed as sent.",
        "example": "09521101530018",
    },
    "serial": {
        "type": "string",
        "description": "1 to 20 printable ASCII characters, case-sensitive.",
        "example": "SN001",
    },
}
_UNIT = {"code": _CODE, **_PATH}
_RECORD = {
    "type": "boolean",
    "default": True,
    "description": "False makes a keyed call a look-up, which gets the same `decision`.",
}


# What the scan routes read. A Digital Link's query names a lot and dates by their application identifiers.
_OF_ANY_SCAN = frozenset({*_FIELDS, "10", *DATE_AIS})
OF_A_QUERY, OF_AN_ITEM = _OF_ANY_SCAN | {"record"}, _OF_ANY_SCAN | _UNIT.keys()


class ScanBatch(BaseModel):
    """Only a retailer's key may send it."""

    # Any, so that a bad item gets its own error and spoils no other.
    scans: list[Annotated[Any, WithJsonSchema({"type": "object", "properties": _UNIT | _FIELDS})]] = Field(
        max_length=MAX_BATCH
    )
    organization_id: AnyId | None = None

    @model_validator(mode="after")
    def _is_the_callers_own(self, info: ValidationInfo) -> Self:
        if self.organization_id and info.context:
            info.context["request"].auth.acting_for(self)
        return self


def verify_docs(*, by_code: bool) -> dict[str, Any]:
    fields = ({"code": _CODE} if by_code else {}) | _FIELDS | {"record": _RECORD}
    return {
        "summary": "Verify a scanned code" if by_code else "Verify a GTIN and serial",
        "terms": Terms("Only a retailer's manager or editor key records a retailer's scan.", looks_up=False),
        "security": [{}, {"ApiKeyAuth": []}],
        "parameters": [
            *(_parameter("path", name, schema) for name, schema in _PATH.items() if not by_code),
            *(_parameter("query", name, schema) for name, schema in fields.items()),
        ],
    }


def check_docs() -> dict[str, Any]:
    docs = verify_docs(by_code=True)
    return {"summary": "Check a pack at the till", "terms": docs["terms"], "parameters": docs["parameters"]}


def _parameter(place: str, name: str, schema: dict[str, Any]) -> dict[str, Any]:
    shown: dict[str, Any] = {key: schema[key] for key in ("description", "example") if key in schema}
    return {"in": place, "name": name, "schema": schema, "required": name in _UNIT, **shown}
