"""Recalls and withdrawals. None is opened or widened before the person has seen what it will cover."""

from typing import Any

from django.http import HttpResponse, StreamingHttpResponse

from closient.lib.web.failures import validated
from closient.lib.web.ids import find, short
from closient.lib.web.pagination import PageParams, matching
from closient.lib.web.stale_pages import Facts
from console.access import FORM, READ, allow
from console.forms import Form, Search, Text, handle, only_once
from console.pages import ConsoleRequest, done, page, paged, url
from console.views.products import with_names
from console.views.recall_forms import (
    NewWithdrawalForm,
    RecallForm,
    WithdrawalForm,
    as_confirmed,
    confirmation,
    handle_with_confirmation,
    is_confirmed,
)
from console.views.serials import trusted
from orgs.models import Role
from products.models import Product
from resolver.decisions.lots.meaning import Meaning
from resolver.goods.recalls import api, audience, fields, history, lines, schemas
from resolver.models import Match, Recall, RecallStatus, Severity
from resolver.scans import report_api

_SCOPE = {"lots", "expiry_from", "expiry_to", "match", "glns"}
_BLANK = {"severity": Severity.UNKNOWN, "match": Match.ANY}
SHOPS_SHOWN = 100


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
    held, organization = api.get_recall(request, recall_id), request.auth.organization
    is_own = held["history"] is not None
    context: dict[str, Any] = {
        "may_change": is_own and held["opened_by"] != "staff" and held["status"] == RecallStatus.ONGOING,
        "subject": Product.objects.filter(gtin=held["gtin"]).first(),
    }
    if is_own or organization.is_retailer:
        report = report_api.get_recall_report(request, recall_id, PageParams(page=1, page_size=SHOPS_SHOWN))
        own = organization.shops.filter(gln__in=[shop["gln"] for shop in report["data"]])
        names = {(organization.name, gln): name for gln, name in own.values_list("gln", "name")}
        shops = [(shop, names.get((shop["retailer"], shop["gln"]))) for shop in report["data"]]
        context |= {"report": report, "shops": shops}
    context["events"] = [(event, history.in_words(event.changes)) for event in held["history"] or ()]
    return page(request, "recall", recall=held, meaning=Meaning.of(held["lots"]), **context)


@allow(Role.READONLY, READ)
def export_report(request: ConsoleRequest, recall_id: str) -> StreamingHttpResponse:
    return report_api.export_recall_report(request, recall_id)


@allow(Role.EDITOR, FORM)
def new_recall(request: ConsoleRequest, gtin: str) -> HttpResponse:
    product, back = trusted(request, gtin), url(request, "product", gtin)
    return handle_with_confirmation(
        request,
        RecallForm,
        lambda form: _open(request, product.gtin, form.cleaned_data, product),
        _BLANK,
        product=product,
        title="Recall packs",
        button="See what it covers",
        back=back,
    )


@allow(Role.EDITOR, FORM, retailer=True)
def new_withdrawal(request: ConsoleRequest) -> HttpResponse:
    return handle_with_confirmation(
        request,
        NewWithdrawalForm,
        lambda form: _open(request, form.cleaned_data.pop("gtin"), form.cleaned_data, None),
        _BLANK,
        title="Withdraw a product",
        intro="Your own tills will stop these packs. No brand, shopper or other retailer is told.",
        button="See what it covers",
        back=url(request, "recalls"),
    )


def _open(request: ConsoleRequest, gtin: str, typed: dict[str, Any], product: Product | None) -> HttpResponse:
    stated = fields.checked(typed)
    if not is_confirmed(request):
        return confirmation(request, {gtin: stated}, product)
    body = validated(schemas.NewRecall, as_confirmed(request, stated) | {"private": product is None})
    only_once(request)
    opened = api.create_recall(request, gtin, body)
    told = (
        "The recall is open. Tills and shoppers are warned from now."
        if product
        else "The withdrawal is open. Your tills stop these packs from now."
    )
    return done(request, told, url(request, "recall", opened["id"]))


def _own(request: ConsoleRequest, recall_id: str) -> tuple[Recall, Product | None]:
    """With its product, unless it is a withdrawal."""
    held = find(api.visible(request), recall_id, "recall")
    return held, None if held.private else trusted(request, held.gtin)


@allow(Role.EDITOR, FORM)
def change(request: ConsoleRequest, recall_id: str) -> HttpResponse:
    held, product = _own(request, recall_id)
    back = url(request, "recall", short(held.pk))

    def save(form: RecallForm) -> HttpResponse:
        changes = form.changes()
        whole = fields.checked(
            {name: getattr(held, name) for name in fields.RecallFields.model_fields} | changes
        )
        is_in_doubt = Meaning.of(whole["lots"]).is_in_doubt
        if (_SCOPE & changes.keys() or is_in_doubt) and not is_confirmed(request):
            return confirmation(request, {held.gtin: whole}, product, held)
        if is_in_doubt:
            changes["lots"] = as_confirmed(request, whole)["lots"]
        api.update_recall(request, recall_id, validated(schemas.RecallChanges, changes))
        told = history.in_words(history.differences(held, {"lots": changes.get("lots", held.lots)}))
        return done(request, ". ".join([f"The {_noun(held)} is saved", *told]) + ".", back)

    return handle_with_confirmation(
        request,
        WithdrawalForm if held.private else RecallForm,
        save,
        vars(held),
        product=product,
        shows={held: {"Status": held.get_status_display()}},
        title=f"Change the {_noun(held)}",
        button="Continue",
        back=back,
    )


@allow(Role.EDITOR, FORM)
def end(request: ConsoleRequest, recall_id: str) -> HttpResponse:
    held, product = _own(request, recall_id)
    back = url(request, "recall", short(held.pk))

    def terminate(form: EndForm) -> HttpResponse:
        body = validated(schemas.RecallChanges, form.cleaned_data | {"status": RecallStatus.TERMINATED})
        api.update_recall(request, recall_id, body)
        return done(request, f"The {_noun(held)} has ended.", back)

    scope = {name: getattr(held, name) for name in _SCOPE}
    twins = history.twins(held.gtin, held.organization_id if held.private else None, scope, held.pk)
    shoppers = "" if held.private else ", and shoppers will see no warning"
    return handle(
        request,
        EndForm,
        terminate,
        title=f"End the {_noun(held)}",
        product=product,
        intro=f"Tills will sell the packs of “{held}” again{shoppers}. This is final. {' '.join(twins)}",
        shows={held: _covered(held)},
        button=f"End the {_noun(held)}",
        is_grave=True,
        back=back,
    )


def _covered(held: Recall) -> Facts:
    return {
        "Status": held.get_status_display(),
        "Lots": lines.write(held.lots).splitlines(),
        "First expiry": held.expiry_from,
        "Last expiry": held.expiry_to,
        "Hazard": held.hazard,
        "Shops": held.glns,
    }


def _noun(held: Recall) -> str:
    return "withdrawal" if held.private else "recall"
