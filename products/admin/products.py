"""Products, and the decisions that staff take on their claims."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from unfold.widgets import UnfoldAdminSelectWidget

from closient.gs1 import Gtin
from closient.lib.web.admin import CappedPaginator, ReadOnlyInline, outside_link
from closient.lib.web.decisions import DecisionAdmin, DecisionForm, staff_actor
from closient.lib.web.errors import Invalid
from closient.lib.web.stale_pages import Facts
from orgs.models import CompanyPrefix, Organization
from products import allergens, catalog, claims, fields, reports
from products.labels import ALLERGENS
from products.models import Claim, ClaimEvent, ClaimReport, ClaimStatus, Product
from products.models.products import ProductQuerySet
from products.records import Record


class ClaimEventInline(ReadOnlyInline):
    model = ClaimEvent
    verbose_name_plural = "Claim history"
    fields = ["at", "organization", "status", "actor", "reason"]


class ClaimReportInline(ReadOnlyInline):
    model = ClaimReport
    fields = ["created_at", "reporter_email", "reporter_relationship", "reason", "evidence", "closed_at"]

    def evidence(self, report: ClaimReport) -> str:
        return outside_link(report.supporting_url)


class ClaimForm(DecisionForm):
    organization = forms.ModelChoiceField(
        Organization.objects.all(), label="Transfer to", required=False, widget=UnfoldAdminSelectWidget
    )


def _with_open_reports(products: QuerySet[Product]) -> QuerySet[Product]:
    still_open = ClaimReport.objects.filter(product=OuterRef("pk"), closed_at=None).order_by()
    counted = still_open.values("product").annotate(count=Count("*")).values("count")
    return products.select_related("owner").annotate(open_reports=Coalesce(Subquery(counted), 0))


@admin.register(Product)
class ProductAdmin(DecisionAdmin):
    list_display = ["gtin", "product_name", "brand", "owner", "claim_status", "data_source"]
    list_filter = ["claim_status", "data_source"]
    list_select_related = ["owner"]
    search_fields = ["gtin", "product_name", "brand", "manufacturer", "owner__name"]
    ordering = ["gtin"]
    paginator = CappedPaginator
    show_full_result_count = False
    inlines = [ClaimReportInline, ClaimEventInline]
    readonly_fields = ["prefix_holders", "allergens_shown"]
    fieldsets = [
        ("Claim", {"fields": ["gtin", "owner", "claim_status", "claimed_at", "prefix_holders"]}),
        ("Label", {"fields": [*list(fields.BLANK)[:10], *fields.DECLARED, "allergens_shown"]}),
        (
            "Measures and classification",
            {"fields": list(fields.BLANK)[10 : -len(fields.DECLARED)], "classes": ["collapse"]},
        ),
        (
            "Provenance",
            {
                "fields": ["data_source", "confidence_score", "field_confidence", "field_sources"],
                "classes": ["collapse"],
            },
        ),
    ]

    decision_form = ClaimForm
    decisions = {
        "verify": "Mark the claim verified",
        "unverify": "Withdraw the verification",
        "reject": "Reject the claim",
        "transfer": "Transfer",
        "close_reports": "Close its reports",
    }
    list_decisions = ("verify", "reject")
    grave_decisions = ("reject",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Product]:
        return _with_open_reports(Product.objects.all())

    @admin.display(description="Its GS1 prefix is held by")
    def prefix_holders(self, product: Product) -> str:
        prefixes = CompanyPrefix.objects.filter(digits__in=Gtin(product.gtin).prefix_candidates())
        holders = [f"{one.organization} ({one.digits})" for one in prefixes.select_related("organization")]
        return ", ".join(holders) or "Nobody on this server"

    def facts(self, row: Any) -> Facts:
        return {
            "Owner": row.owner,
            "Claim": row.get_claim_status_display(),
            "Claimed at": row.claimed_at and f"{row.claimed_at:%Y-%m-%d %H:%M:%S.%f}",
            # Every decision closes them.
            "Open reports": row.open_reports,
        }

    def losses(self, row: Product, decision: str) -> list[str]:
        if decision != "reject" or row.owner is None:
            return []
        said = row.contributions.filter(voice=row.owner.id.hex).values_list("values", flat=True).first() or {}
        named = ", ".join(name.replace("_", " ") for name, value in said.items() if fields.is_filled(value))
        return [
            f"{row.owner} loses {row}, and cannot claim it again. What it entered is erased: "
            f"{named or 'nothing'}. Its metadata is erased too, and its blocks and serials stop counting.",
            f"The GS1 prefix of {row.gtin} is held by: {self.prefix_holders(row)}.",
        ]

    @admin.display(description="Allergens shown")
    def allergens_shown(self, product: Product) -> str:
        status, contains, traces, unrecognised = allergens.of(product)
        names = [
            *(ALLERGENS[name] for name in contains),
            *(f"{ALLERGENS[name]} (may contain)" for name in traces),
        ]
        shown = f"{', '.join(names) or 'None found'} ({status.replace('_', ' ')})"
        return f"{shown}. Not understood: {', '.join(unrecognised)}" if unrecognised else shown

    def open_decisions(self, row: Product) -> list[str]:
        held = ["unverify" if row.claim_status == ClaimStatus.VERIFIED else "verify", "reject"]
        reported = row.claim_reports.filter(closed_at=None).exists()
        return [*(held if row.owner_id else []), "transfer", *(["close_reports"] if reported else [])]

    def decide(self, staff: User, row: Product, decision: str, data: dict[str, Any]) -> None:
        actor, reason = staff_actor(staff), data["note"] or f"{self.decisions[decision]}."

        def apply(record: Record) -> None:
            if decision == "verify":
                claims.set_status(record, ClaimStatus.VERIFIED, actor, reason)
            elif decision == "unverify":
                claims.withdraw_verification(record, actor, reason)
            elif decision == "reject":
                claims.reject(record, actor, reason)
            elif decision == "transfer":
                if data["organization"] is None:
                    raise Invalid("Transfer to", "Choose an organization.")
                claims.transfer(record, data["organization"], actor, reason)

        catalog.change(row.gtin, apply)
        reports.close(row.claim_reports.all(), staff)


@admin.register(Claim)
class ClaimQueueAdmin(ProductAdmin):
    list_display = ["gtin", "product_name", "owner", "claim_status", "open_reports", "claimed_at"]
    list_filter = ["claim_status"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Product]:
        return _with_open_reports(ProductQuerySet(Claim).to_review())

    def open_reports(self, claim: Any) -> int:
        return int(claim.open_reports)
