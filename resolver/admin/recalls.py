from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.defaultfilters import linebreaksbr
from django.template.loader import render_to_string
from unfold.widgets import UnfoldBooleanWidget

from closient.lib.web.admin import CappedPaginator, admin_link
from closient.lib.web.decisions import DecisionAdmin, DecisionForm, staff_actor
from closient.lib.web.errors import Problem
from closient.lib.web.stale_pages import Facts
from products.models import Product
from resolver.admin.once import once
from resolver.admin.recall_form import RecallForm
from resolver.goods.recalls import editing, history, lines
from resolver.models import Recall, RecallStatus

_NOTICE = ["title", "severity", "hazard", "remedy", "description", "public_url", "recall_date"]
_STANDING = ["product", "status", "opener", "covers"]
_PACKS = "With no lots and no dates, every pack is recalled."
_ENTRIES_LISTED = 3


class TerminationForm(DecisionForm):
    is_sure = forms.BooleanField(
        label="Its packs may be sold again. This is final", widget=UnfoldBooleanWidget
    )


@admin.register(Recall)
class RecallAdmin(DecisionAdmin):
    list_display = ["title", "gtin", "status", "covers", "severity", "opener", "updated_at"]
    list_filter = ["status", "severity"]
    list_select_related = ["organization"]
    ordering = ["-updated_at", "-id"]
    search_fields = ["title", "gtin"]
    paginator = CappedPaginator
    show_full_result_count = False
    form = RecallForm
    readonly_fields = [*_STANDING, "listed_lots", "read_as", "history"]
    decision_form = TerminationForm
    decisions = {"terminate": "Terminate"}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Recall]:
        """A retailer's own withdrawals are for its eyes alone."""
        return Recall.objects.public().order_by(*self.ordering)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("resolver.add_recall")

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.may_decide(request) and (obj is None or obj.status == RecallStatus.ONGOING)

    def get_fieldsets(self, request: HttpRequest, obj: Recall | None = None) -> list[Any]:
        is_form = obj is None or self.has_change_permission(request, obj)
        packs = ["lots" if is_form else "listed_lots", "expiry_from", "expiry_to", "match"]
        packs += ["read_as"] if obj else []
        sets = [
            (None, {"fields": [*(_STANDING if obj else ["gtin"]), *_NOTICE]}),
            ("Which packs", {"fields": packs, "description": _PACKS}),
        ]
        trail = ["reason", "history"] if is_form else ["history"]
        return [*sets, ("Audit trail", {"fields": trail})] if obj else sets

    @once
    def product(self, recall: Recall) -> str:
        product = Product.objects.filter(gtin=recall.gtin).first()
        return admin_link(product) if product else f"{recall.gtin}, which is not in the catalog"

    @admin.display(description="Opened by")
    def opener(self, recall: Recall) -> str:
        return str(recall.organization or "Staff")

    def covers(self, recall: Recall) -> str:
        parts = lines.write(recall.lots[:_ENTRIES_LISTED]).splitlines()
        if len(recall.lots) > _ENTRIES_LISTED:
            parts.append(f"{len(recall.lots) - _ENTRIES_LISTED:,} more")
        if recall.expiry_from or recall.expiry_to:
            parts.append(f"expiry from {recall.expiry_from or 'any day'} to {recall.expiry_to or 'any day'}")
        return ", ".join(parts) or "Every pack"

    @admin.display(description="Lots")
    @once
    def listed_lots(self, recall: Recall) -> str:
        return linebreaksbr(lines.write(recall.lots) or "-")

    @admin.display(description="Lots read as")
    @once
    def read_as(self, recall: Recall) -> str:
        meaning = recall.meaning()
        doubt = lines.write(meaning.settling_entries()) if meaning.is_in_doubt else ""
        sure = "Every lot" if meaning.is_every_lot else lines.write(meaning.lots) or "-"
        return linebreaksbr(f"{sure}\n\nOnly for review, until you add them:\n{doubt}" if doubt else sure)

    @once
    def history(self, recall: Recall) -> str:
        events = [(event, history.in_words(event.changes)) for event in recall.events.order_by("id")]
        return render_to_string("admin/resolver/recall_history.html", {"events": events})

    def change_view(self, request: HttpRequest, object_id: str, **options: Any) -> HttpResponse:
        if request.method == "POST" and "decision" not in request.POST:
            return self.changeform_view(request, object_id)
        return super().change_view(request, object_id, **options)

    def changeform_view(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        try:
            page: HttpResponse = super().changeform_view(request, *args, **options)
        except Problem as refusal:
            messages.error(request, f"Nothing was saved. {refusal.detail}")
            return HttpResponseRedirect(request.path)
        return page

    def save_model(self, request: HttpRequest, recall: Recall, form: RecallForm, change: bool) -> None:
        assert isinstance(request.user, User)
        actor = staff_actor(request.user)
        if change:
            editing.change(recall, actor, form.changes(), form.cleaned_data["reason"])
        else:
            recall.pk = editing.open_recall(recall.gtin, None, actor, form.stated()).pk

    def facts(self, row: Recall) -> Facts:
        return {"Status": row.get_status_display()}

    def open_decisions(self, row: Recall) -> list[str]:
        return ["terminate"] if row.status == RecallStatus.ONGOING else []

    def decide(self, staff: User, row: Recall, decision: str, data: dict[str, Any]) -> None:
        editing.change(row, staff_actor(staff), {"status": RecallStatus.TERMINATED}, data["note"])
