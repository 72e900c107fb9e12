"""The last 30 days, from the roll-ups alone."""

from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Sum

from products.models import Product
from resolver.models import ProductDay, TotalDay

DAYS = 30
PRODUCTS_SHOWN = 8


class Tally(NamedTuple):
    scans: int
    alerts: int

    @property
    def rate(self) -> str:
        if not self.scans:
            return "–"
        return "<0.1%" if 0 < self.alerts * 1000 < self.scans else f"{self.alerts / self.scans:.1%}"


class Hit(NamedTuple):
    gtin: str
    name: str
    tally: Tally


def by_day(last: date) -> dict[date, Tally]:
    days = {last - timedelta(back): Tally(0, 0) for back in reversed(range(DAYS))}
    return days | {row.day: Tally(row.scans, row.alerts) for row in TotalDay.objects.filter(day__in=days)}


def worst_hit(first: date, last: date) -> list[Hit]:
    """Ranked on the days with alerts, which are few and have an index of their own."""
    products = ProductDay.objects.filter(day__range=(first, last)).values_list("gtin")
    ranked = products.filter(alerts__gt=0).annotate(total=Sum("alerts")).order_by("-total", "gtin")
    alerts = dict(ranked[:PRODUCTS_SHOWN])
    scans = dict(products.filter(gtin__in=alerts).annotate(total=Sum("scans")))
    names = dict(Product.objects.filter(gtin__in=alerts).values_list("gtin", "product_name"))
    return [
        Hit(gtin, names.get(gtin, "Not in the catalog") or "Unnamed product", Tally(scans[gtin], count))
        for gtin, count in alerts.items()
    ]
