"""A product's print runs, and sheets for the serials that were registered in other ways."""

from django.db.models import QuerySet
from django.http import HttpResponse

from closient.lib.web.failures import validated
from console.access import READ, allow
from console.forms import Form, Text, choice
from console.pages import ConsoleRequest, page, paged
from console.views.serials import trusted
from orgs.models import Role
from products.models import Product
from resolver.goods.registry import blocks, registries
from resolver.models import Serial
from resolver.public.labels import api, run_api

SYMBOLOGIES = [("qr", "QR code, for phones and tills"), ("datamatrix", "DataMatrix, for small packs")]


class SheetForm(Form):
    lot = Text("Lot", required=True)
    symbology = choice("Kind of code", SYMBOLOGIES)


def _in_no_run(request: ConsoleRequest, product: Product) -> QuerySet[Serial]:
    """A run's labels come only from the run, or the same ones could be printed twice."""
    return blocks.printable(registries.of(product, request.auth.organization)).filter(run=None)


@allow(Role.READONLY, READ)
def labels(request: ConsoleRequest, gtin: str) -> HttpResponse:
    product = trusted(request, gtin)
    issued = _in_no_run(request, product)
    lot = request.GET.get("lot") or issued.exclude(lot="").values_list("lot", flat=True).first()
    form = SheetForm({"symbology": "qr", **request.GET.dict(), "lot": lot} if lot else None)
    total = issued.filter(lot=form.cleaned_data["lot"]).count() if form.is_valid() else 0
    files = [
        (start + 1, min(start + api.LABELS_PER_PAGE, total)) for start in range(0, total, api.LABELS_PER_PAGE)
    ]
    runs = paged(request, run_api.own_runs(request).filter(gtin=product.gtin))
    return page(request, "labels", product=product, rows=runs, form=form, files=files)


@allow(Role.READONLY, READ)
def sheet(request: ConsoleRequest, gtin: str) -> HttpResponse:
    wanted = validated(api.SheetParams, request.GET.dict())
    product = trusted(request, gtin)
    response = api.sheet_of_a_lot(request, product.gtin, _in_no_run(request, product), wanted)
    response["Content-Disposition"] = response["Content-Disposition"].replace("inline", "attachment")
    return response


@allow(Role.READONLY, READ)
def label(request: ConsoleRequest, gtin: str) -> HttpResponse:
    return api.get_label(request, trusted(request, gtin).gtin, validated(api.LabelParams, request.GET.dict()))
