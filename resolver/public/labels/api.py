from datetime import date
from typing import Annotated, Any, Literal
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.http import HttpResponse
from ninja import Field, Query, Router, Schema
from pydantic import AfterValidator, PlainValidator

from closient.gs1 import DigitalLink, Gtin, check_lot, check_serial
from closient.gs1.dates import read_date
from closient.lib.web.errors import NotFound
from closient.lib.web.openapi import TRUSTED_OWNER, Terms
from closient.lib.web.schemas import day
from orgs.auth import KeyedRequest
from products import catalog
from products.api.schemas import GtinPath
from resolver.goods.print_runs import Label
from resolver.goods.registry import blocks, registries
from resolver.goods.registry.schemas import LotText
from resolver.models import Serial
from resolver.public.labels import images, sheets
from resolver.public.labels.symbols import Symbology
from resolver.public.links.api import VariantText

router = Router()

LABELS_PER_PAGE = 20 * sheets.PLAIN.per_sheet
SVG, PNG, PDF = "image/svg+xml", "image/png", "application/pdf"


def _expiry(text: str) -> date | None:
    try:
        return (read_date(text) or day(text)) if text else None
    except ValueError:
        raise ValueError("Expected a date as YYYY-MM-DD or YYMMDD, such as 2027-12-31 or 271231.") from None


class LabelParams(Schema):
    serial: Annotated[str, AfterValidator(lambda text: text and check_serial(text))] = ""
    lot: LotText = ""
    variant: VariantText = ""
    expiry: Annotated[date | None, PlainValidator(_expiry, json_schema_input_type=str)] = Field(
        None, description="YYYY-MM-DD or YYMMDD."
    )
    symbology: Symbology = "qr"
    format: Literal["svg", "png"] = "svg"


class SheetParams(Schema):
    lot: Annotated[str, AfterValidator(check_lot)]
    symbology: Symbology = "qr"
    page: int = Field(1, ge=1, le=1_000_000, description=f"Each is a PDF of up to {LABELS_PER_PAGE} labels.")


def answers_with(*media_types: str) -> dict[str, Any]:
    content = {name: {"schema": {"type": "string", "format": "binary"}} for name in media_types}
    return {"responses": {200: {"description": "OK", "content": content}}}


def _file(content: str | bytes, media_type: str, name: str) -> HttpResponse:
    return HttpResponse(content, media_type, headers={"Content-Disposition": f'inline; filename="{name}"'})


@router.get("/products/{gtin}/label", openapi_extra=answers_with(SVG, PNG), summary="Draw a label")
def get_label(request: KeyedRequest, gtin: GtinPath, query: Query[LabelParams]) -> HttpResponse:
    """A Digital Link QR code or a GS1 DataMatrix, with its quiet zone. It holds only what you send."""
    catalog.find(gtin)
    link = DigitalLink(Gtin.parse(gtin), query.variant or None, query.lot or None, query.serial or None)
    draw, media_type = (images.png, PNG) if query.format == "png" else (images.svg, SVG)
    return _file(draw(link, query.symbology, query.expiry), media_type, f"{gtin}.{query.format}")


@router.get("/products/{gtin}/label-sheet", openapi_extra=answers_with(PDF), summary="Print a lot's labels")
@Terms(TRUSTED_OWNER)
def get_label_sheet(request: KeyedRequest, gtin: GtinPath, query: Query[SheetParams]) -> HttpResponse:
    """The labels of a lot's registered serials, for A4 or US Letter. Blocked serials are left out.

    `X-Total-Count` gives the number of labels in the lot, and `Link` the next page if there is one.
    """
    return sheet_of_a_lot(
        request, gtin, blocks.printable(registries.find(gtin, request.auth.organization)), query
    )


def sheet_of_a_lot(
    request: KeyedRequest, gtin: str, serials: QuerySet[Serial], query: SheetParams
) -> HttpResponse:
    rows = serials.filter(lot=query.lot).values_list("key", "expiry")
    total, start = rows.count(), (query.page - 1) * LABELS_PER_PAGE
    product, end = Gtin.parse(gtin), start + LABELS_PER_PAGE
    labels = [
        Label(DigitalLink(product, lot=query.lot, serial=key.removeprefix(gtin)), expiry)
        for key, expiry in rows[start:end]
    ]
    if not total:
        raise NotFound(f"The lot {query.lot!r} has no serial that is registered and not blocked.")
    if not labels:
        raise NotFound(f"The last page of the lot {query.lot!r} is {-(-total // LABELS_PER_PAGE)}.")
    content = sheets.print_out(
        labels, sheets.PLAIN, query.symbology, f"GTIN {gtin}   Lot {query.lot}", start, total
    )
    response = _file(content, PDF, f"{gtin}-{query.page}.pdf")
    response["X-Total-Count"] = total
    if end < total:
        following = urlencode(query.model_dump() | {"page": query.page + 1})
        response["Link"] = f'<{request.path}?{following}>; rel="next"'
    return response
