"""The inbox of cases."""

from datetime import date, timedelta
from itertools import islice
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase, HttpResponseRedirect

from closient.lib.web.errors import Invalid
from closient.lib.web.failures import validated
from closient.lib.web.ids import short
from closient.lib.web.stale_pages import Seen
from console.access import ACTION, FORM, READ, allow
from console.forms import Barcode, Day, Form, Text, choice, handle
from console.pages import PAGE_SIZE, ConsoleRequest, count, done, page, paged, url
from console.views.products import with_names
from orgs.models import Role
from products.models import Product
from resolver.cases import api, export, finding, schemas, timeline
from resolver.decisions import reasons
from resolver.decisions.marks import CASE_STATUSES, OPEN
from resolver.models import Case, Cause
from resolver.overview import places
from resolver.units import reading

ANY = "any"
MOST_PRINTED = 5000


class Filters(Form):
    status = choice("Status", [(name, name.replace("_", " ").capitalize()) for name in (*CASE_STATUSES, ANY)])
    type = choice("Evidence", (reasons.CASE_TITLES | reasons.CASE_ONLY_TITLES).items(), "Any")
    gtin = Barcode()
    serial = Text("Serial")
    retailer = Text("Retailer’s name")
    gln = Text("Shop’s GLN")
    opened_after = Day("Opened from")
    opened_before = Day("Opened up to")


class DecisionForm(Form):
    cause = choice("If it is a false alarm, why", Cause, "Choose a cause")
    note = Text("Note")


class NewCaseForm(Form):
    gtin = Barcode(required=True)
    serial = Text("Serial", "As it is printed, in the same letter case.", required=True)
    note = Text("What you found", "Such as where you bought it, and what is wrong with it.", rows=3)


def _filtered(request: ConsoleRequest) -> tuple[Filters, QuerySet[Case]]:
    form = Filters({"status": OPEN, **request.GET.dict()})
    if form.is_valid():
        wanted: dict[str, Any] = form.filled() | (
            {"status": None} if form.cleaned_data["status"] == ANY else {}
        )
        if "opened_before" in wanted:
            wanted["opened_before"] = min(wanted["opened_before"], date.max - timedelta(1)) + timedelta(1)
        try:
            return form, finding.matching(request.auth.organization, validated(schemas.Selection, wanted))
        except Invalid as refusal:
            form.refuse(refusal)
    return form, Case.objects.none()


@allow(Role.READONLY, READ)
def cases(request: ConsoleRequest) -> HttpResponse:
    form, found = _filtered(request)
    rows = paged(request, found)
    named = with_names(rows.items)
    is_filtered = any(value for name, value in request.GET.items() if name != "page")
    return page(
        request,
        "cases",
        form=form,
        rows=rows,
        named=named,
        is_filtered=is_filtered,
        decision=DecisionForm(),
        seen=_seen(rows.items),
    )


@allow(Role.READONLY, READ)
def download(request: ConsoleRequest) -> HttpResponseBase:
    form, found = _filtered(request)
    for name, errors in form.errors.items():
        raise Invalid(name, str(errors[0]))
    return export.download(found)


@allow(Role.READONLY, READ)
def case(request: ConsoleRequest, case_id: str) -> HttpResponse:
    held = api.own_case(request, case_id)
    entries = timeline.of(held, timeline.known_until(held))
    entries = timeline.with_shop_names(entries, request.auth.organization)
    return page(
        request,
        "case",
        case=held,
        verdict=held.serial and reading.read_one(held.key).judge(),
        subject=Product.objects.filter(gtin=held.gtin).first(),
        entries=entries,
        decision=DecisionForm(),
        seen=_seen([held]),
        **places.drawing(entries),
    )


@allow(Role.EDITOR, FORM)
def new_case(request: ConsoleRequest) -> HttpResponse:
    def open_it(form: NewCaseForm) -> HttpResponse:
        opened = api.create_case(request, validated(schemas.NewCase, form.filled()))
        told = "The case is open. Confirm it to warn tills and shoppers."
        is_open = opened["status"] == OPEN
        return done(
            request,
            told if is_open else "This unit is confirmed already.",
            url(request, "case", opened["id"]),
        )

    intro = (
        "Open one on any serial of yours, as after a test purchase. Nobody is warned until you confirm it."
    )
    words: dict[str, Any] = {"title": "Open a case", "intro": intro, "button": "Open the case"}
    return handle(
        request, NewCaseForm, open_it, request.GET.dict(), "form", back=url(request, "cases"), **words
    )


@allow(Role.READONLY, READ)
def evidence(request: ConsoleRequest, case_id: str) -> HttpResponse:
    """A page to print."""
    held = api.own_case(request, case_id)
    entries = list(islice(timeline.whole(held), MOST_PRINTED + 1))
    entries = timeline.with_shop_names(entries, request.auth.organization)
    return page(
        request,
        "evidence",
        case=held,
        subject=Product.objects.filter(gtin=held.gtin).first(),
        registered=held.serial and export.in_the_registry(held),
        entries=entries[:MOST_PRINTED],
        is_cut=len(entries) > MOST_PRINTED,
        **places.drawing(entries),
    )


@allow(Role.READONLY, READ)
def export_evidence(request: ConsoleRequest, case_id: str) -> HttpResponseBase:
    return api.export_evidence(request, case_id)


@allow(Role.EDITOR, ACTION)
def decide(request: ConsoleRequest) -> HttpResponse:
    """For the ticked cases of the inbox, whose filters are in the query, or for the one of a case's page."""
    ids, form = request.POST.getlist("ids"), DecisionForm(request.POST)
    chosen = [api.own_case(request, case_id) for case_id in dict.fromkeys(ids[:PAGE_SIZE])]
    single = chosen[0] if "single" in request.POST and len(chosen) == 1 else None
    back = (
        url(request, "case", short(single.pk)) if single else url(request, "cases", query=request.GET.dict())
    )
    if not chosen:
        messages.error(request, "Tick at least one case.")
        return HttpResponseRedirect(back)
    seen = _seen(chosen)
    changes = seen.changes(request)
    if form.is_valid() and not changes:
        try:
            return done(request, _decided(request, form, ids, is_single=bool(single)), back)
        except Invalid as refusal:
            form.refuse(refusal)
    return page(
        request,
        "decide",
        status=409 if changes else 422,
        form=form,
        case=single,
        # Those that changed lose their tick, so that sending the form again leaves them alone.
        chosen=[(row, name, not seen.has_changed(request, row)) for row, name in with_names(chosen)],
        seen=seen,
        changes=changes,
        back=back,
    )


def _decided(request: ConsoleRequest, form: DecisionForm, ids: list[str], *, is_single: bool) -> str:
    decision = request.POST.get("decision")
    if decision == "dismiss" and not form.cleaned_data["cause"]:
        raise Invalid("cause", "To dismiss, choose why the alarm was false.")
    if decision == "reopen" and is_single:
        api.reopen_case(request, ids[0], validated(schemas.Noted, form.filled()))
        return "The decision is taken back."
    wanted = validated(schemas.Decisions, form.filled() | {"ids": ids, "decision": decision})
    reply = api.decide_cases(request, wanted)
    others = f" {reply['unchanged']:,} had that decision already." if reply["unchanged"] else ""
    return f"{count(reply['decided'], 'case')} {decision}ed.{others}"


def _seen(cases: list[Case]) -> Seen:
    return Seen({case: timeline.standing(case) for case in cases})
