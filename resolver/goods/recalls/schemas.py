import re
from datetime import date, datetime
from typing import Annotated, Any, Literal

from ninja import Field, Schema
from pydantic import BeforeValidator, ConfigDict, StrictBool

from closient.lib.web.ids import ShortId
from closient.lib.web.pagination import PageParams
from closient.lib.web.schemas import Moment
from orgs.callers import ActingOrg
from resolver.cases.webhooks.events import DeliveryBody
from resolver.decisions.lots.meaning import Meaning
from resolver.decisions.lots.wording import Days
from resolver.goods.recalls.fields import ReadEntry, RecallFields, ShownEntry, Text, Title
from resolver.models import Match, Recall, RecallStatus, Severity

# In a query, a + that was not percent-encoded arrives as a space.
_LOST_PLUS = re.compile(r"(.{8,10}[Tt ][0-9:.,]+) ([0-9:]+)")


class NewRecall(ActingOrg, RecallFields):
    """It covers the packs that match its lots or its dates, and with neither, every pack."""

    private: StrictBool | None = Field(
        None, description="A retailer's own withdrawal, of any GTIN, which no other organization sees."
    )


class RecallChanges(NewRecall):
    """An omitted field is kept. Null clears an optional one, and `lots` replaces the whole list."""

    model_config = ConfigDict(validate_default=False)

    title: Title = ""
    status: RecallStatus = RecallStatus.ONGOING
    note: Text | None = Field(None, description="Kept in the audit trail.")


class DateSpan(Schema):
    first: date
    last: date


class RecallRecord(Schema):
    id: ShortId
    private: bool
    glns: list[str]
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
    lots_read_as: list[ReadEntry] = Field(description="What `lots` means. Each string is one lot.")
    dates_read_as: list[DateSpan] = Field(description="Packs with these dates count as being in the lots.")
    lots_in_doubt: list[ReadEntry] = Field(description="Those of `lots_read_as` that give only `review`.")
    dates_in_doubt: list[DateSpan] = Field(description="Likewise, of `dates_read_as`.")
    match: Match
    expiry_from: date | None
    expiry_to: date | None
    opened_by: Literal["owner", "staff", "retailer"]
    created_at: datetime
    updated_at: datetime
    terminated_at: datetime | None


class LotRecall(RecallRecord):
    coverage: Literal["whole_lot", "by_expiry", "possible"] = Field(
        description="`by_expiry` covers only the lot's packs that are dated within the recall's dates. "
        "With `possible`, the lot is nearly one of the recall's, or is in doubt."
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
    history: list[AuditEntry] | None = Field(
        description="The audit trail. Null but for the trusted owner, or the retailer whose withdrawal it is."
    )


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
    meaning = recall.meaning()
    doubtful = Meaning() if meaning.is_every_lot else meaning
    read = {
        "lots_read_as": recall.lots_in(meaning),
        "dates_read_as": _spans([*meaning.days, *meaning.doubtful_days]),
        "lots_in_doubt": doubtful.doubtful_lots,
        "dates_in_doubt": _spans(doubtful.doubtful_days),
    }
    stored = {name: getattr(recall, name) for name in RecallRecord.model_fields.keys() - read.keys()}
    return RecallRecord.model_validate(stored | read).model_dump()


def each_shown(page: dict[str, Any]) -> dict[str, Any]:
    return page | {"data": [shown(recall) for recall in page["data"]]}


def _spans(spans: list[Days]) -> list[DateSpan]:
    return [DateSpan(first=first, last=last) for first, last in spans]
