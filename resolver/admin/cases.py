from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from unfold.widgets import UnfoldAdminSelectWidget

from closient.lib.web.admin import CappedPaginator, admin_link
from closient.lib.web.decisions import DecisionAdmin, DecisionForm, staff_actor
from closient.lib.web.errors import Invalid
from closient.lib.web.stale_pages import Facts
from products.models import Product
from resolver.admin.once import once
from resolver.admin.units import UnitKeyedAdmin
from resolver.cases import decisions, timeline
from resolver.cases.ledger import Decision
from resolver.decisions import reasons
from resolver.decisions.marks import CONFIRMED, DISMISSED
from resolver.models import Case, Cause
from resolver.overview import places


class CaseForm(DecisionForm):
    cause = forms.ChoiceField(
        label="Cause, to dismiss",
        choices=[("", "-"), *Cause.choices],
        required=False,
        widget=UnfoldAdminSelectWidget,
    )


class AnomalyFilter(admin.SimpleListFilter):
    title = "anomaly type"
    parameter_name = "type"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return list(reasons.CASE_TITLES.items())

    def queryset(self, request: HttpRequest, queryset: QuerySet[Case]) -> QuerySet[Case]:
        return queryset.filter(types__contains=[self.value()]) if self.value() else queryset


def _timeline(case: Case) -> list[timeline.Entry]:
    return timeline.with_shop_names(timeline.of(case), None)


@admin.register(Case)
class CaseAdmin(DecisionAdmin, UnitKeyedAdmin):
    list_display = ["opened_at", "gtin", "serial", "status", "anomaly_types", "organization"]
    list_display_links = ["opened_at", "serial"]
    list_filter = ["status", AnomalyFilter, ("organization", admin.EmptyFieldListFilter)]
    list_select_related = ["organization"]
    paginator = CappedPaginator
    show_full_result_count = False
    fields = readonly_fields = (
        "product",
        "serial",
        "organization",
        "status",
        "verdict",
        "places",
        "timeline",
    )
    decision_form = CaseForm
    decisions = {
        "confirm": "Confirm as counterfeit",
        "dismiss": "Dismiss",
        "reopen": "Take the decision back",
    }

    grave_decisions = ("confirm",)

    def anomaly_types(self, case: Case) -> str:
        return reasons.in_words(case.types)

    @once
    def product(self, case: Case) -> str:
        product = Product.objects.filter(gtin=case.gtin).first()
        return admin_link(product) if product else f"{case.gtin}, which is not in the catalog"

    @once
    def places(self, case: Case) -> str:
        return render_to_string("admin/resolver/places.html", places.drawing(_timeline(case)))

    @once
    def timeline(self, case: Case) -> str:
        return render_to_string("admin/resolver/timeline.html", {"entries": _timeline(case)})

    def facts(self, row: Case) -> Facts:
        return timeline.standing(row)

    def open_decisions(self, row: Case) -> list[str]:
        undo = ["reopen"] if row.status in (CONFIRMED, DISMISSED) else []
        return [name for name in ("confirm", "dismiss", *undo) if decisions.STATUSES[name] != row.status]

    def decide(self, staff: User, row: Case, decision: str, data: dict[str, Any]) -> None:
        cause = data["cause"] if decision == "dismiss" else ""
        if decision == "dismiss" and not cause:
            raise Invalid("Cause", "Choose why this alarm was false.")
        decisions.decide(
            row,
            decisions.STATUSES[decision],
            Decision(staff_actor(staff), data["note"], cause, by_staff=True),
        )
