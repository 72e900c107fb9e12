import re
from datetime import date, datetime
from typing import Annotated, Any, Literal

from ninja import Field, Schema
from pydantic import BeforeValidator, ConfigDict

from closient.lib.web.ids import ShortId
from closient.lib.web.pagination import PageParams
from closient.lib.web.schemas import Moment
from orgs.callers import ActingOrg
from resolver.cases.webhooks.events import DeliveryBody
from resolver.goods.recalls.fields import Notice, ShownEntry, Text, Title
from resolver.models import Recall, RecallStatus, Severity

# In a query, a + that was not percent-encoded arrives as a space.
_LOST_PLUS = re.compile(r"(.{8,10}[Tt ][0-9:.,]+) ([0-9:]+)")


class NewRecall(ActingOrg, Notice):
    """It covers the packs that match its lots or its dates, and with neither, every pack."""


class RecallChanges(NewRecall):
    """An omitted field is kept. Null clears an optional one, and `lots` replaces the whole list."""

    model_config = ConfigDict(validate_default=False)

    title: Title = ""
    status: RecallStatus = RecallStatus.ONGOING
    note: Text | None = Field(None, description="Kept in the audit trail.")


class RecallRecord(Schema):
    id: ShortId
    gtin: str
    status: RecallStatus
    title: str
    description: str
    hazard: str
    remedy: str
    public_url: str
    recall_date: date | None
    severity: Severity
    lots: list[ShownEntry]
    expiry_from: date | None
    expiry_to: date | None
    opened_by: Literal["owner", "staff"]
    created_at: datetime
    updated_at: datetime
    terminated_at: datetime | None


class LotRecall(RecallRecord):
    coverage: Literal["whole_lot", "by_expiry"] = Field(
        description="`by_expiry` covers only the lot's packs that are dated within the recall's dates."
    )


class AuditEntry(Schema):
    at: datetime
    kind: Literal["opened", "changed", "noted", "terminated"]
    actor: str
    note: str
    changes: dict[str, dict[str, Any]] = Field(
        description="Each changed field's `old` and `new`, or for `lots`, its `removed` and `added`."
    )


class RecallDetail(RecallRecord):
    history: list[AuditEntry] | None = Field(description="The audit trail. Null but for the trusted owner.")


class RecallDelivery(DeliveryBody):
    data: RecallRecord


class RecallFilters(PageParams):
    status: RecallStatus | None = None


def _with_its_plus(text: str) -> str | None:
    lost = _LOST_PLUS.fullmatch(text)
    return "+".join(lost.groups()) if lost else text or None


class FeedParams(PageParams):
    updated_since: Annotated[Moment | None, BeforeValidator(_with_its_plus)] = Field(
        None, description="The greatest `updated_at` of your last whole poll. It is inclusive."
    )


def shown(recall: Recall) -> dict[str, Any]:
    """As the API and the webhooks give it."""
    return RecallRecord.from_orm(recall).model_dump()
