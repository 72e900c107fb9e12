"""A retailer's inbox of regulators' notices."""

from typing import Any

from django.db.models import Model, QuerySet
from django.http import HttpResponse, HttpResponseRedirect

from closient.lib.web.errors import Invalid
from closient.lib.web.failures import validated
from closient.lib.web.ids import find
from closient.lib.web.stale_pages import Facts, Seen
from console.access import ACTION, FORM, READ, allow
from console.forms import Search, choice
from console.pages import ConsoleRequest, count, done, page, paged, url
from console.views.recall_forms import (
    AdoptionForm,
    as_confirmed,
    confirmation,
    handle_with_confirmation,
    is_confirmed,
)
from orgs.models import Role
from resolver.goods.notices import api, deciding, schemas, sources
from resolver.goods.recalls import fields
from resolver.models import Match, Notice, Source

_VIEWS: dict[str, tuple[str, dict[str, Any]]] = {
    "": ("To decide", {"status": "active", "decision": "undecided"}),
    "no_barcode": (
        "To decide, with no barcode",
        {"status": "active", "decision": "undecided", "has_barcode": False},
    ),
    "adopted": ("Adopted", {"decision": "adopted"}),
    "dismissed": ("Dismissed", {"decision": "dismissed"}),
    "all": ("All, lapsed ones too", {}),
}


class Filters(Search):
    show = choice("Show", [(name, words) for name, (words, _) in _VIEWS.items() if name], _VIEWS[""][0])
    source = choice("Source", Source, "Any")


@allow(Role.READONLY, READ, retailer=True)
def notices(request: ConsoleRequest) -> HttpResponse:
    form, reader = Filters(request.GET), request.auth.organization
    found: QuerySet[Notice] = Notice.objects.none()
    if form.is_valid():
        wanted = form.filled()
        view = _VIEWS[wanted.pop("show", "")][1]
        try:
            found = api.matching_notices(reader, validated(schemas.NoticeFilters, wanted | view))
        except Invalid as refusal:
            form.refuse(refusal)
    rows = paged(request, found)
    return page(
        request,
        "notices",
        form=form,
        rows=rows,
        notices=zip(rows.items, api.each_shown(rows.items, reader), strict=True),
        credits=sorted({sources.READERS[notice.source].credit for notice in rows.items}),
        has_any=bool(rows.items) or Notice.objects.exists(),
    )


@allow(Role.READONLY, READ, retailer=True)
def notice(request: ConsoleRequest, notice_id: str) -> HttpResponse:
    held = api.get_notice(request, notice_id)
    return page(
        request,
        "notice",
        notice=held,
        source=Source(held["source"]).label,
        seen=Seen(_shown(request, notice_id)),
    )


def _shown(request: ConsoleRequest, notice_id: str) -> dict[Model | None, Facts]:
    told = api.get_notice(request, notice_id)
    facts = {"Decision": told["decision"], "Barcodes": told["gtins"], "Its lots": told["codes"]}
    return {find(Notice.objects.all(), notice_id, "notice"): facts}


@allow(Role.EDITOR, ACTION, retailer=True)
def dismiss(request: ConsoleRequest, notice_id: str) -> HttpResponse:
    if Seen(_shown(request, notice_id)).warn_if_stale(request):
        return HttpResponseRedirect(url(request, "notice", notice_id))
    api.dismiss_notice(request, notice_id)
    return done(request, "The notice is dismissed. Your tills are not told of it.", url(request, "notices"))


@allow(Role.EDITOR, ACTION, retailer=True)
def reopen(request: ConsoleRequest, notice_id: str) -> HttpResponse:
    if Seen(_shown(request, notice_id)).warn_if_stale(request):
        return HttpResponseRedirect(url(request, "notice", notice_id))
    api.reopen_notice(request, notice_id)
    return done(request, "The notice is back in your inbox.", url(request, "notice", notice_id))


@allow(Role.EDITOR, FORM, retailer=True)
def adopt(request: ConsoleRequest, notice_id: str) -> HttpResponse:
    held, back = find(Notice.objects.all(), notice_id, "notice"), url(request, "notice", notice_id)
    drafts = deciding.drafts(held, held.gtins or [""])
    is_uniform = all(draft == drafts[0] for draft in drafts)
    initial = {name: value for name, value in drafts[0].items() if is_uniform or name not in deciding.SCOPE}

    def open_them(form: AdoptionForm) -> HttpResponse:
        typed = dict(form.cleaned_data)
        if not (is_uniform or any(typed[name] for name in deciding.SCOPE)):
            typed = {name: value for name, value in typed.items() if name not in deciding.SCOPE}
        body = validated(schemas.Adoption, typed)
        planned = deciding.planned(held, body.gtins or (), body.given("gtins"))
        stated = {gtin: fields.checked(one) for gtin, one in planned.items()}
        if not is_confirmed(request):
            return confirmation(request, stated)
        wanted = {gtin: as_confirmed(request, one) for gtin, one in stated.items()}
        opened = deciding.adopt(held, request.auth.organization, request.auth.actor, wanted)
        return done(request, f"{count(len(opened), 'withdrawal')} opened. Your tills stop these packs.", back)

    own_lots = "" if is_uniform else " Leave the lots and dates empty, and each barcode keeps its own."
    return handle_with_confirmation(
        request,
        AdoptionForm,
        open_them,
        initial | {"gtins": held.gtins, "match": Match.ANY},
        shows=_shown(request, notice_id),
        title="Adopt the notice",
        intro=f"Its lots read: “{held.codes[:1000] or 'none given'}”.{own_lots}",
        button="See what it covers",
        back=back,
    )
