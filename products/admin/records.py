"""What stands behind the products: reports, claim history, contributions and substances."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.models import User
from django.http import HttpRequest

from closient.lib.web.admin import CappedPaginator, LargeTableAdmin, StaffAdmin, admin_link, outside_link
from closient.lib.web.decisions import DecisionAdmin
from closient.lib.web.stale_pages import Facts
from orgs.callers import organization_name
from products import catalog, reports
from products.models import ClaimEvent, ClaimReport, Contribution, DataSource, Substance


@admin.register(ClaimReport)
class ClaimReportAdmin(DecisionAdmin):
    list_display = [
        "created_at",
        "product",
        "claimant",
        "reporter_email",
        "reporter_relationship",
        "closed_at",
    ]
    list_filter = [("closed_at", admin.EmptyFieldListFilter), "reporter_relationship"]
    list_select_related = ["product", "claimant"]
    search_fields = ["product__gtin", "reporter_email", "reporter_company", "reason"]
    fields = readonly_fields = (
        *(
            "claim",
            "claimant",
            "reporter_email",
            "reporter_relationship",
            "reporter_company",
            "reporter_phone",
        ),
        *("reason", "evidence", "created_at", "closed_at", "closed_by"),
    )
    decisions = {"close": "Close the report"}
    list_decisions = ("close",)

    def claim(self, report: ClaimReport) -> str:
        return admin_link(report.product)

    def evidence(self, report: ClaimReport) -> str:
        return outside_link(report.supporting_url)

    def facts(self, row: ClaimReport) -> Facts:
        return {"Status": "closed" if row.closed_at else "open"}

    def open_decisions(self, row: ClaimReport) -> list[str]:
        return [] if row.closed_at else ["close"]

    def decide(self, staff: User, row: ClaimReport, decision: str, data: dict[str, Any]) -> None:
        reports.close(ClaimReport.objects.filter(pk=row.pk), staff)


@admin.register(ClaimEvent)
class ClaimEventAdmin(LargeTableAdmin):
    list_display = ["at", "product", "organization", "status", "actor", "reason"]
    list_filter = ["status"]
    list_select_related = ["product", "organization"]
    search_fields = ["product__gtin", "organization__name", "actor"]


@admin.register(Contribution)
class ContributionAdmin(DecisionAdmin):
    list_display = ["product", "source", "updated_at"]
    list_select_related = ["product"]
    search_fields = ["product__gtin", "product__product_name", "voice"]
    paginator = CappedPaginator
    show_full_result_count = False
    fields = readonly_fields = ("product", "source", "values", "updated_at")
    decisions = {"strike": "Strike these values out"}
    grave_decisions = ("strike",)

    def facts(self, row: Contribution) -> Facts:
        return {"Values": [f"{name}: {value}" for name, value in row.values.items()]}

    def losses(self, row: Contribution, decision: str) -> list[str]:
        return [f"All that {self.source(row)} said about {row.product} is erased: {', '.join(row.values)}."]

    def source(self, contribution: Contribution) -> str:
        voice = contribution.voice
        return DataSource(voice).label if voice in DataSource.values else organization_name(voice)

    def decide(self, staff: User, row: Contribution, decision: str, data: dict[str, Any]) -> None:
        catalog.change(row.product.gtin, lambda record: record.set_voice(row.voice, {}))


@admin.register(Substance)
class SubstanceAdmin(StaffAdmin):
    list_display = ["name", "key"]
    search_fields = ["name", "key"]
    readonly_fields = ["key"]
    ordering = ["key"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Substance | None = None) -> bool:
        return False
