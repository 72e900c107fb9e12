from datetime import date, datetime
from typing import Annotated, Any, Literal

from ninja import Field, Schema
from pydantic import ConfigDict

from closient.lib.web.ids import ShortId
from closient.lib.web.pagination import SearchParams
from orgs.callers import ActingOrg
from products.api.schemas import GtinText
from resolver.goods.notices.deciding import MAX_GTINS
from resolver.goods.notices.sources import READERS
from resolver.goods.recalls.fields import RecallFields, ShownEntry, Title
from resolver.goods.recalls.schemas import FeedParams, RecallDetail
from resolver.models import Notice, NoticeDecision, Severity, Source

Decided = Literal["undecided", "dismissed", "adopted"]


class NoticeFilters(FeedParams, SearchParams):
    source: Source | None = None
    gtin: GtinText | None = Field(None, description="It finds the item's outer cases too.")
    has_barcode: bool | None = None
    status: Literal["active", "lapsed"] | None = None
    decision: Decided | None = Field(None, description="Your organization's.")


class NoticedProduct(Schema):
    gtin: str | None
    lots: list[ShownEntry] = Field(description="Empty where they were not read, and every lot counts.")
    expiry_from: date | None
    expiry_to: date | None
    wording: str


class NoticeRecord(Schema):
    id: ShortId
    source: Source
    reference: str = Field(description="The source's own number for it.")
    credit: str = Field(description="Show it wherever you show the notice.")
    status: Literal["active", "lapsed"]
    title: str
    firm: str
    description: str
    hazard: str
    remedy: str
    codes: str = Field(description="Its lots and dates, as it words them.")
    url: str
    severity: Severity
    gtins: list[str]
    products: list[NoticedProduct]
    published_on: date
    lapses_on: date = Field(description="The first day, in UTC, on which tills are not told of it.")
    updated_at: datetime
    decision: Decided
    withdrawal_ids: list[ShortId] = Field(description="Those that your organization opened by adopting it.")


class AdoptedNotice(NoticeRecord):
    withdrawals: list[RecallDetail] = Field(description="One for each GTIN.")


class Adoption(ActingOrg, RecallFields):
    """What you leave out comes from the notice. `lots` or a date replaces both its lots and its dates."""

    model_config = ConfigDict(validate_default=False)

    title: Title = ""
    gtins: Annotated[list[GtinText], Field(min_length=1, max_length=MAX_GTINS)] | None = None


def shown(notice: Notice, decision: NoticeDecision | None) -> dict[str, Any]:
    derived = {
        "credit": READERS[notice.source].credit,
        "status": "active" if notice.is_active else "lapsed",
        "decision": str(decision or "undecided"),
        "withdrawal_ids": [recall.id for recall in decision.withdrawals.all()] if decision else [],
    }
    return {
        name: getattr(notice, name) for name in NoticeRecord.model_fields.keys() - derived.keys()
    } | derived
