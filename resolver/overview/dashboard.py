"""The admin's first page."""

from typing import Any

from django.http import HttpRequest
from django.utils import timezone

from orgs import addresses, proxies
from resolver.models import Case, Unit
from resolver.overview import queues, trends
from resolver.overview.charts import bar_chart
from resolver.scans import rollups


def context(request: HttpRequest, page: dict[str, Any]) -> dict[str, Any]:
    addresses.notice_untrusted_peer(request)
    page["untrusted_proxies"] = proxies.recent()
    sees_cases = queues.may_view(request, Case)
    page |= {"title": "Overview", "queues": queues.waiting(request), "sees_cases": sees_cases}
    return page | _month() if sees_cases or queues.may_view(request, Unit) else page


def _month() -> dict[str, Any]:
    days = trends.by_day(timezone.now().date())
    scans = {day: tally.scans for day, tally in days.items()}
    alerts = {day: tally.alerts for day, tally in days.items()}
    return {
        "days": days,
        "total": trends.Tally(sum(scans.values()), sum(alerts.values())),
        "charts": [bar_chart("Scans", scans), bar_chart("Alerts", alerts)],
        "worst_hit": trends.worst_hit(min(days), max(days)),
        "counted_through": rollups.watermark(),
    }
