"""Asking about one pack: a look-up for anyone, and a shop's page, which records."""

import uuid
from typing import Any
from urllib.parse import quote

import orjson
from django import forms
from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict

from closient.gs1 import DigitalLink, Gs1Error, Gtin, code_query, parse_code
from closient.lib.web.ids import short
from console.access import FORM, READ, allow
from console.forms import Form, Text
from console.pages import ConsoleRequest, page
from orgs.models import Role
from products.models import Product
from resolver.decisions.keys import UnitKey
from resolver.decisions.sightings import ANOTHER_SHOP, RECEIVING, RETURN, SALE, SHIPPING, VOID
from resolver.models import Case, Shop
from resolver.public.pages.home import SCANNER_POLICY
from resolver.public.pages.rendering import policy_headers
from resolver.scans import verifying
from resolver.scans.inputs import UnitId, Unusable
from resolver.scans.shops.api import get_shop

KINDS = {SALE: "Sale", RETURN: "Return", VOID: "Void", RECEIVING: "Receiving", SHIPPING: "Shipping"}


class LookUpForm(Form):
    code = Text("Code or barcode number", "Scan it, or type it as it is printed.", required=True)
    serial = Text("Serial", "If you typed only the barcode number.")

    def __init__(self, data: QueryDict | None, shops: QuerySet[Shop]) -> None:
        super().__init__(data)
        glns = list(shops.values_list("gln", flat=True)[:2])
        self.only_shop = glns[0] if len(glns) == 1 else ""
        if len(glns) > 1:
            self.fields["gln"] = Text("Shop’s GLN", "With none, any earlier sale counts as another shop’s.")


class TillForm(Form):
    code = forms.CharField(strip=False)
    kind = forms.ChoiceField(choices=KINDS)
    # Made with the page, so that sending the page twice records one scan.
    event_id = forms.UUIDField()
    cancels = forms.UUIDField(required=False)


def _advice(
    request: ConsoleRequest, query: dict[str, str], *, at_another_shop: bool = False
) -> dict[str, Any]:
    """What a till is told, or else the `detail` of why it is told nothing."""
    try:
        unit = UnitId.from_any_code(query["code"])
        pending = verifying.advise(request, query, unit, request.auth)
    except Unusable as refusal:
        return refusal.payload
    if at_another_shop:
        pending.check.scan = pending.check.scan._replace(gln=ANOTHER_SHOP)
    answer: dict[str, Any] = orjson.loads(pending.finish().content)
    product = Product.objects.filter(gtin=answer.get("gtin")).first()
    return answer | {"product": product, "is_recorded": pending.check.is_recorded and "decision" in answer}


def _with_serial(code: str, serial: str) -> str:
    """As a link, where no character of the serial can be taken for a scanner's separator."""
    try:
        scanned = parse_code(code)
    except Gs1Error:
        return code
    link = DigitalLink(Gtin(scanned.gtin.zfill(14)), lot=scanned.lot).path
    return f"{settings.BASE_URL}{link}/21/{quote(serial, safe='')}?{code_query(scanned)}"


@allow(Role.READONLY, READ)
def look_up(request: ConsoleRequest) -> HttpResponse:
    form = LookUpForm(request.GET or None, request.auth.organization.shops.all())
    if not form.is_valid():
        return page(request, "unit", form=form)
    code, serial = form.cleaned_data["code"], form.cleaned_data["serial"]
    gln = form.cleaned_data.get("gln") or form.only_shop
    query = {"code": _with_serial(code, serial) if serial else code, "gln": gln, "record": "false"}
    answer = _advice(request, query, at_another_shop=not gln)
    own = Case.objects.filter(organization=request.auth.organization)
    case = answer.get("serial") and own.filter(key=UnitKey.of(answer["gtin"], answer["serial"])).first()
    return page(request, "unit", form=form, answer=answer, case_id=case and short(case.pk))


@allow(Role.READONLY, FORM, retailer=True)
def till(request: ConsoleRequest, gln: str) -> HttpResponse:
    shop, form = get_shop(request, gln), TillForm(request.POST or None)
    may_record, kind = request.auth.has_role(Role.EDITOR), request.POST.get("kind", SALE)
    context: dict[str, Any] = {}
    if form.is_valid():
        query = {name: str(value) for name, value in form.filled().items()}
        answer = _advice(request, query | {"gln": gln, "record": str(may_record).lower()})
        context = {"answer": answer, "sent": query, "recorded": answer.get("is_recorded") and KINDS[kind]}
        # The button that voids a refused sale does not turn the next scan into a void.
        kind = SALE if "cancels" in query else kind
    elif form.is_bound:
        context = {"answer": {"detail": "The code did not arrive whole. Scan it again."}}
    response = page(request, "till", shop=shop, kinds=KINDS, kind=kind, event_id=uuid.uuid4(), **context)
    for name, value in policy_headers(SCANNER_POLICY).items():
        response[name] = value
    return response
