"""Labels to print."""

from django.http import HttpResponse

from closient.lib.web.failures import validated
from console.access import READ, allow
from console.forms import Form, Text, choice
from console.pages import ConsoleRequest, page
from console.views.serials import trusted
from orgs.models import Role
from resolver.goods.registry import blocks, registries
from resolver.public.labels import api


class SheetForm(Form):
    lot = Text("Lot", required=True)
    symbology = choice(
        "Kind of code",
        [("qr", "QR code, for phones and tills"), ("datamatrix", "DataMatrix, for small packs")],
    )


@allow(Role.READONLY, READ)
def labels(request: ConsoleRequest, gtin: str) -> HttpResponse:
    product = trusted(request, gtin)
    registry = registries.of(product, request.auth.organization)
    issued = blocks.printable(registry)
    lot = request.GET.get("lot") or issued.exclude(lot="").values_list("lot", flat=True).first()
    form = SheetForm({"symbology": "qr", **request.GET.dict(), "lot": lot} if lot else None)
    rows = issued.filter(lot=form.cleaned_data["lot"]) if form.is_valid() else issued.none()
    total = rows.count()
    files = [
        (start + 1, min(start + api.LABELS_PER_PAGE, total)) for start in range(0, total, api.LABELS_PER_PAGE)
    ]
    return page(request, "labels", product=product, form=form, files=files, sample=rows.first())


@allow(Role.READONLY, READ)
def sheet(request: ConsoleRequest, gtin: str) -> HttpResponse:
    response = api.get_label_sheet(request, gtin, validated(api.SheetParams, request.GET.dict()))
    response["Content-Disposition"] = response["Content-Disposition"].replace("inline", "attachment")
    return response


@allow(Role.READONLY, READ)
def label(request: ConsoleRequest, gtin: str) -> HttpResponse:
    return api.get_label(request, trusted(request, gtin).gtin, validated(api.LabelParams, request.GET.dict()))
