"""Recalls. None is opened or widened before the person has seen what it will cover."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.db.models import Count
from django.http import HttpResponse

from closient.lib.web.failures import validated
from closient.lib.web.ids import find, short
from closient.lib.web.pagination import matching
from console.access import FORM, READ, allow
from console.forms import Changes, Day, Form, Search, Text, choice, handle, only_once
from console.pages import ConsoleRequest, done, page, paged, url
from console.views.products import with_names
from console.views.serials import trusted
from orgs.models import Role
from products.models import Product
from resolver.decisions.bans import Scope
from resolver.decisions.packs import expiring, folded
from resolver.goods.recalls import api, audience, fields, lines, schemas
from resolver.goods.registry import registries
from resolver.models import Recall, RecallStatus, Severity

_SCOPE = {"lots", "expiry_from", "expiry_to"}


class RecallForm(Changes):
    title = Text("Title", "Shoppers read this first.", required=True)
    lots = lines.LotsField(widget=forms.Textarea({"rows": 4, "spellcheck": "false"}))
    expiry_from = Day("Also packs that expire from")
    expiry_to = Day("And up to", "With no lots and no dates, every pack is recalled.")
    hazard = Text("The hazard", rows=2)
    remedy = Text("What shoppers should do", rows=2)
    description = Text("More about it", rows=2)
    public_url = Text("Address of your public notice")
    severity = choice("Severity", Severity)


class EndForm(Form):
    note = Text("Why it ends", required=True)


@allow(Role.READONLY, READ)
def recalls(request: ConsoleRequest) -> HttpResponse:
    form = Search(request.GET)
    found = audience.concerning(request.auth.organization).filter(matching(form.words, "title", "gtin"))
    rows = paged(request, found)
    return page(request, "recalls", form=form, rows=rows, named=with_names(rows.items))


@allow(Role.READONLY, READ)
def recall(request: ConsoleRequest, recall_id: str) -> HttpResponse:
    held = api.get_recall(request, recall_id)
    may_change = (
        held["history"] is not None
        and held["opened_by"] == "owner"
        and held["status"] == RecallStatus.ONGOING
    )
    return page(
        request,
        "recall",
        recall=held,
        subject=Product.objects.filter(gtin=held["gtin"]).first(),
        may_change=may_change,
    )


@allow(Role.EDITOR, FORM)
def new_recall(request: ConsoleRequest, gtin: str) -> HttpResponse:
    product = trusted(request, gtin)

    def open_it(form: RecallForm) -> HttpResponse:
        body = validated(schemas.NewRecall, fields.checked(form.cleaned_data))
        if "confirmed" not in request.POST:
            return _confirmation(request, product, form.cleaned_data)
        only_once(request)
        opened = api.create_recall(request, gtin, body)
        return done(
            request,
            "The recall is open. Tills and shoppers are warned from now.",
            url(request, "recall", opened["id"]),
        )

    words = {"title": "Recall packs", "button": "See what it covers", "back": url(request, "product", gtin)}
    return _handle(request, open_it, {"severity": Severity.UNKNOWN}, product=product, **words)


@allow(Role.EDITOR, FORM)
def change(request: ConsoleRequest, recall_id: str) -> HttpResponse:
    held = find(Recall.objects.all(), recall_id, "recall")
    product, back = trusted(request, held.gtin), url(request, "recall", short(held.pk))

    def save(form: RecallForm) -> HttpResponse:
        changes = form.changes()
        whole = fields.checked({name: getattr(held, name) for name in form.fields} | changes)
        if _SCOPE & changes.keys() and "confirmed" not in request.POST:
            return _confirmation(request, product, whole)
        api.update_recall(request, recall_id, validated(schemas.RecallChanges, changes))
        return done(request, "The recall is saved.", back)

    return _handle(
        request, save, vars(held), product=product, title="Change the recall", button="Continue", back=back
    )


@allow(Role.EDITOR, FORM)
def end(request: ConsoleRequest, recall_id: str) -> HttpResponse:
    held = find(Recall.objects.all(), recall_id, "recall")
    product, back = trusted(request, held.gtin), url(request, "recall", short(held.pk))

    def terminate(form: EndForm) -> HttpResponse:
        body = validated(schemas.RecallChanges, form.cleaned_data | {"status": RecallStatus.TERMINATED})
        api.update_recall(request, recall_id, body)
        return done(request, "The recall has ended.", back)

    intro = f"Tills will sell the packs of “{held}” again, and shoppers will see no warning. This is final."
    return handle(
        request,
        EndForm,
        terminate,
        title="End the recall",
        product=product,
        intro=intro,
        button="End the recall",
        is_grave=True,
        back=back,
    )


def _handle(
    request: ConsoleRequest,
    act: Callable[[RecallForm], HttpResponse],
    initial: dict[str, Any],
    **context: Any,
) -> HttpResponse:
    """Going back from the confirmation shows the form as it was typed."""
    if "again" in request.POST:
        return page(request, "form", form=RecallForm(request.POST), **context)
    return handle(request, RecallForm, act, initial, **context)


def _confirmation(request: ConsoleRequest, product: Product, notice: dict[str, Any]) -> HttpResponse:
    scope = Scope.of(notice["lots"], notice["expiry_from"], notice["expiry_to"])
    issued = registries.of(product, request.auth.organization).serials().filter(is_issued=True)
    groups = list(issued.order_by().values_list("lot", "expiry").annotate(size=Count("*")))
    covered = [
        (lot, size)
        for lot, expiry, size in groups
        if scope.covers([folded(lot)] if lot else [], expiring(expiry))
    ]
    known = {folded(lot) for lot, _, _ in groups}
    return page(
        request,
        "recall_confirmation",
        product=product,
        notice=notice,
        registered=sum(size for _, _, size in groups),
        covered=sum(size for _, size in covered),
        covered_lots=sorted({lot for lot, _ in covered if lot}),
        unknown_lots=[
            lot for lot in notice["lots"] if groups and isinstance(lot, str) and folded(lot) not in known
        ],
        typed=[(name, value) for name, value in request.POST.items() if name != "csrfmiddlewaretoken"],
    )
