"""A brand's own figures, from the roll-ups alone."""

from datetime import date, timedelta
from typing import Annotated, Any
from uuid import UUID

from django.db.models import QuerySet, Sum
from django.utils import timezone
from ninja import Field, Query, Router, Schema
from pydantic import PlainValidator

from closient.lib.web.errors import Invalid
from closient.lib.web.ids import ShortId
from closient.lib.web.schemas import moment
from orgs.auth import KeyedRequest
from orgs.models import Organization
from products.api.schemas import GtinText
from products.models import Product
from resolver.models import OwnerDay, PrintRun
from resolver.overview.trends import DAYS
from resolver.scans.schemas import ALERT

router = Router()

MOST_DAYS = 1096
MOST_LISTED, MOST_RUNS = 100, 20

UtcDay = Annotated[date, PlainValidator(lambda value: moment(value).date(), json_schema_input_type=date)]


class Period(Schema):
    since: UtcDay | None = Field(None, description="A day in UTC. The default gives 30 days.")
    until: UtcDay | None = Field(None, description="It is included. The default is today.")
    gtin: GtinText | None = None


class Counts(Schema):
    scans: int
    alerts: int = Field(description=ALERT)


class DayCounts(Counts):
    day: date


class ProductCounts(Counts):
    gtin: str
    product_name: str


class ShopAlerts(Schema):
    retailer_id: ShortId
    retailer: str
    shop: str = Field(description="A GLN, or else a position to about a kilometre. Empty if it gave neither.")
    alerts: int


class OffMarketRun(Schema):
    id: ShortId
    gtin: str
    number: int
    lot: str
    count: int
    markets: list[str]
    consignee: str
    off_market: int


class Stats(Counts):
    since: date
    until: date
    days: list[DayCounts]
    products: list[ProductCounts] = Field(description=f"The {MOST_LISTED} with most alerts, then most scans.")
    shops: list[ShopAlerts] = Field(description=f"The {MOST_LISTED} where flagged units were scanned most.")
    off_market_runs: list[OffMarketRun] = Field(
        description=f"The {MOST_RUNS} print runs with most units outside their markets, at any time."
    )


@router.get("/stats", response=Stats, summary="Count scans and alerts")
def get_stats(request: KeyedRequest, period: Query[Period]) -> dict[str, Any]:
    """Of the scans that arrived while you were their product's trusted owner. It lags by a few seconds."""
    days = _days(period)
    rows = OwnerDay.objects.filter(owner=request.auth.organization.id, day__range=(days[0], days[-1]))
    rows = rows.filter(gtin=period.gtin) if period.gtin else rows
    by_day = {day: {"day": day, "scans": 0, "alerts": 0} for day in days}
    by_day |= {row["day"]: row for row in _sums(rows, "day")}
    runs = PrintRun.objects.filter(organization=request.auth.organization, off_market__gt=0)
    runs = runs.order_by("-off_market", "-created_at")
    return {
        "since": days[0],
        "until": days[-1],
        **{name: sum(row[name] for row in by_day.values()) for name in ("scans", "alerts")},
        "days": list(by_day.values()),
        "products": _products(rows),
        "shops": _shops(rows),
        "off_market_runs": list((runs.filter(gtin=period.gtin) if period.gtin else runs)[:MOST_RUNS]),
    }


def _days(period: Period) -> list[Any]:
    until = period.until or max(timezone.now().date(), period.since or date.min)
    count = (until - period.since).days + 1 if period.since else min(DAYS, until.toordinal())
    if not 1 <= count <= MOST_DAYS:
        raise Invalid("since", f"A period cannot end before it starts, nor pass {MOST_DAYS:,} days.")
    return [until - timedelta(back) for back in reversed(range(count))]


def _sums(rows: QuerySet[OwnerDay], *by: str) -> Any:
    return rows.values(*by).annotate(scans=Sum("scans"), alerts=Sum("alerts")).filter(scans__gt=0)


def _products(rows: QuerySet[OwnerDay]) -> list[dict[str, Any]]:
    top = _sums(rows, "gtin").order_by("-alerts", "-scans", "gtin")[:MOST_LISTED]
    names = dict(
        Product.objects.filter(gtin__in=[row["gtin"] for row in top]).values_list("gtin", "product_name")
    )
    return [row | {"product_name": names[row["gtin"]]} for row in top]


def _shops(rows: QuerySet[OwnerDay]) -> list[dict[str, Any]]:
    top = _sums(rows.exclude(retailer=""), "retailer", "shop").order_by("-alerts", "retailer", "shop")[
        :MOST_LISTED
    ]
    retailers = Organization.objects.in_bulk({row["retailer"] for row in top})
    found = [(row, retailers[UUID(row["retailer"])]) for row in top]
    return [row | {"retailer_id": retailer.id, "retailer": retailer.name} for row, retailer in found]
