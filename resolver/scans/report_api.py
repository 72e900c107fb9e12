from datetime import datetime
from typing import Any

from django.http import StreamingHttpResponse
from ninja import Field, Query, Router, Schema

from closient.lib.tables import CSV_REPLY, csv_download
from closient.lib.web.ids import find, short
from closient.lib.web.openapi import Terms
from closient.lib.web.pagination import PageParams, Pagination
from orgs.auth import KeyedRequest
from resolver.goods.recalls.api import visible
from resolver.scans import recall_reports
from resolver.scans.recall_reports import COUNTS, NOT_COUNTED, ShopCounts

router = Router()

READERS = Terms("The key's organization must be the product's trusted owner, or a retailer.")


class PackCounts(Schema):
    received: int = Field(description="At any time.")
    sold_before: int
    offered_after: int = Field(description="Scanned for sale since the recall opened.")
    sold_after: int = Field(description="Those of `offered_after` that were not voided.")


class ReportedShop(PackCounts):
    retailer: str
    gln: str = Field(description="Empty for the retailer's scans that named no shop.")


class RecallReport(Schema):
    opened_at: datetime
    totals: PackCounts
    not_counted: list[str] = Field(description="What the report cannot count.")
    data: list[ReportedShop]
    pagination: Pagination


@router.get("/recalls/{recall_id}/report", response=RecallReport, summary="See what each shop sold")
@READERS
def get_recall_report(request: KeyedRequest, recall_id: str, params: Query[PageParams]) -> dict[str, Any]:
    """The trusted owner sees every shop, and a retailer its own. Those that sold most since come first."""
    recall = find(visible(request), recall_id, "recall")
    shops = [shop._asdict() for shop in recall_reports.of(recall, request.auth.organization)]
    totals = {name: sum(shop[name] for shop in shops) for name in COUNTS}
    return params.of(shops) | {"opened_at": recall.created_at, "totals": totals, "not_counted": NOT_COUNTED}


@router.get("/recalls/{recall_id}/report/export/csv", openapi_extra=CSV_REPLY, summary="Export a report")
@READERS
def export_recall_report(request: KeyedRequest, recall_id: str) -> StreamingHttpResponse:
    recall = find(visible(request), recall_id, "recall")
    shops = recall_reports.of(recall, request.auth.organization)
    return csv_download(f"recall-{recall.gtin}-{short(recall.id)}.csv", ShopCounts._fields, shops)
