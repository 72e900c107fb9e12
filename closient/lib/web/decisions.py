"""Admin pages where staff read a row and decide on it, instead of editing its fields."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.contrib.admin.utils import unquote
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from unfold.widgets import UnfoldAdminTextInputWidget

from closient.lib.web.admin import ReadOnlyAdmin
from closient.lib.web.errors import Problem
from closient.lib.web.stale_pages import HEADING, one_at_a_time

_QUESTION = "Nothing has changed yet. Check this first."
_CONFIRMED = ("confirmed", "yes")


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
    # Their buttons are red.
    grave_decisions: tuple[str, ...] = ()

    def decide(self, staff: User, row: Any, decision: str, data: dict[str, Any]) -> None:
        raise NotImplementedError

    def open_decisions(self, row: Any) -> list[str]:
        return list(self.decisions)

    def losses(self, row: Any, decision: str) -> list[str]:
        """What the decision would erase. If there is anything, staff must confirm it first."""
        return []

    def may_decide(self, request: HttpRequest) -> bool:
        return request.user.has_perm(f"{self.opts.app_label}.change_{self.opts.model_name}")

    def more_actions(self, request: HttpRequest) -> dict[str, Any]:
        names = self.list_decisions if self.may_decide(request) else ()
        return {
            name: (partial(DecisionAdmin._on_list, decision=name), name, self.decisions[name])
            for name in names
        }

    def change_view(self, request: HttpRequest, object_id: str, **options: Any) -> HttpResponse:
        with one_at_a_time(request):
            row = self.get_object(request, unquote(object_id))
            if request.method == "POST":
                return self._on_page(request, row)
        offered = self.open_decisions(row) if row and self.may_decide(request) else []
        context = self._offer(offered, self.decision_form())
        page: HttpResponse = super().change_view(request, object_id, extra_context=context)
        return page

    def _offer(self, decisions: Iterable[str], form: DecisionForm | None) -> dict[str, Any]:
        buttons = {name: self.decisions[name] for name in decisions}
        return {"decision_form": form, "decision_buttons": buttons, "grave_decisions": self.grave_decisions}

    def _ask(self, request: HttpRequest, heading: str, lines: list[str], **offer: Any) -> HttpResponse:
        context = self.admin_site.each_context(request) | {"opts": self.opts, "title": heading}
        return render(request, "admin/question.html", context | {"heading": heading, "lines": lines, **offer})

    def _on_page(self, request: HttpRequest, row: Any) -> HttpResponse:
        decision, form = request.POST.get("decision", ""), self.decision_form(request.POST)
        if not self.may_decide(request) or decision not in self.decisions:
            raise PermissionDenied
        the_list = reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")
        if row is None:
            messages.error(request, f"{HEADING} It is no longer in this list.")
            return HttpResponseRedirect(the_list)
        seen = self.seen_of(request, row)
        if changes := seen.changes(request):
            return self._ask(
                request, HEADING, changes, seen=seen, **self._offer(self.open_decisions(row), form)
            )
        if not form.is_valid():
            faults = [f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items()]
            return self._ask(request, "Nothing was done.", faults, seen=seen, **self._offer([decision], form))
        if "confirmed" not in request.POST and (losses := self.losses(row, decision)):
            offer = self._offer([decision], form)
            return self._ask(request, _QUESTION, losses, seen=seen, hidden=[_CONFIRMED], **offer)
        self._apply(request, row, decision, form.cleaned_data)
        return HttpResponseRedirect(request.path if self.get_object(request, str(row.pk)) else the_list)

    def _on_list(self, request: HttpRequest, rows: QuerySet[Any], decision: str) -> HttpResponse | None:
        losses = [loss for row in rows for loss in self.losses(row, decision)]
        if losses and "confirmed" not in request.POST:
            hidden = [_CONFIRMED, ("action", decision), *((ACTION_CHECKBOX_NAME, row.pk) for row in rows)]
            offer = self._offer([decision], None)
            return self._ask(request, _QUESTION, losses, seen=self.seen_of_rows(rows), hidden=hidden, **offer)
        for row in rows:
            self._apply(request, row, decision, {"note": ""})
        return None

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
