"""Admin pages where staff read a row and decide on it, instead of editing its fields."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.admin.utils import unquote
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from unfold.widgets import UnfoldAdminTextInputWidget

from closient.lib.web.admin import ReadOnlyAdmin
from closient.lib.web.errors import Problem


def staff_actor(user: User) -> str:
    """How an audit trail names a member of staff."""
    return f"Staff, {user.get_username()}"


class DecisionForm(forms.Form):
    note = forms.CharField(label="Why", max_length=2000, required=False, widget=UnfoldAdminTextInputWidget)


class DecisionAdmin(ReadOnlyAdmin):
    change_form_outer_before_template = "admin/decision.html"
    decision_form: type[DecisionForm] = DecisionForm
    decisions: dict[str, str]
    # Those that the list also offers, for many rows at once.
    list_decisions: tuple[str, ...] = ()

    def decide(self, staff: User, row: Any, decision: str, data: dict[str, Any]) -> None:
        raise NotImplementedError

    def open_decisions(self, row: Any) -> list[str]:
        return list(self.decisions)

    def form_for(self, row: Any) -> DecisionForm:
        return self.decision_form()

    def may_decide(self, request: HttpRequest) -> bool:
        return request.user.has_perm(f"{self.opts.app_label}.change_{self.opts.model_name}")

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        names = self.list_decisions if self.may_decide(request) else ()
        return {
            name: (partial(DecisionAdmin._on_list, decision=name), name, self.decisions[name])
            for name in names
        }

    def change_view(self, request: HttpRequest, object_id: str, **options: Any) -> HttpResponse:
        row = self.get_object(request, unquote(object_id))
        if request.method == "POST":
            return self._on_page(request, row)
        offered = self.open_decisions(row) if row and self.may_decide(request) else []
        buttons = {name: self.decisions[name] for name in offered}
        context = {"decision_form": self.form_for(row), "decision_buttons": buttons} if buttons else {}
        page: HttpResponse = super().change_view(request, object_id, extra_context=context)
        return page

    def _on_page(self, request: HttpRequest, row: Any) -> HttpResponse:
        decision, form = request.POST.get("decision", ""), self.decision_form(request.POST)
        if not self.may_decide(request) or decision not in self.decisions:
            raise PermissionDenied
        if row is None:
            raise Http404
        if form.is_valid():
            self._apply(request, row, decision, form.cleaned_data)
        for name, errors in form.errors.items():
            messages.error(request, f"{form[name].label}: {errors[0]}")
        if self.get_object(request, str(row.pk)):
            return HttpResponseRedirect(request.path)
        return HttpResponseRedirect(reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist"))

    def _on_list(self, request: HttpRequest, rows: QuerySet[Any], decision: str) -> None:
        for row in rows:
            self._apply(request, row, decision, {"note": ""})

    def _apply(self, request: HttpRequest, row: Any, decision: str, data: dict[str, Any]) -> None:
        assert isinstance(request.user, User)
        try:
            with transaction.atomic():
                self.decide(request.user, row, decision, data)
                self.log_change(request, row, f"{self.decisions[decision]}. {data['note']}")
        except Problem as refusal:
            messages.error(request, f"{row}: {refusal.detail}")
        else:
            messages.success(request, f"{self.decisions[decision]}: done for {row}.")
