"""The shopper's page, and the ways to it."""

from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_http_methods, require_safe

from closient.gs1 import Gs1Error, ScannedCode, check_serial, parse_code
from closient.lib.web.errors import BadRequest, NotFound
from closient.lib.web.replies import Redirect
from products import records
from products.models import Product
from resolver.cases import reports
from resolver.decisions.packs import Pack
from resolver.public.links import paths
from resolver.public.links.views import is_catalogued
from resolver.public.pages import content, forms, languages, warnings
from resolver.public.pages.rendering import page, readable
from resolver.scans import authenticating, recording, typed_codes, visits
from resolver.scans.authenticating import Outcome

_LONGEST = {"message": reports.MAX_LENGTH, "detail": reports.MAX_DETAIL_LENGTH}


@readable
@require_safe
def scan(request: HttpRequest) -> HttpResponse:
    """Lead from any scanned or typed code to its page."""
    try:
        code = parse_code(typed_codes.tidied(request.GET.get("code", "")))
    except Gs1Error as error:
        raise BadRequest(str(error)) from error
    return languages.remember(request, Redirect(paths.page_of(_or_recalled_upc_e(code)), 303))


def _or_recalled_upc_e(code: ScannedCode) -> ScannedCode:
    """Most UPC-Es pass as a GTIN-8, whose page would not tell of the recall."""
    if visits.is_recalled_as_upc_e(code) and not is_catalogued(code.gtin.zfill(14)):
        return ScannedCode(Pack.of(code).upc_e)
    return code


@readable
@require_http_methods(["GET", "HEAD", "POST"])
def product_page(request: HttpRequest, **_decoded: str) -> HttpResponse:
    code = _with_serial_from_query(paths.code_of(request), request)
    if request.method == "POST":
        return _take_form(request, code)
    return shown(request, code, visits.look_again(request, code))


def shown(
    request: HttpRequest,
    code: ScannedCode,
    visit: visits.Visit,
    outcome: Outcome | None = None,
    receipt: str = "",
) -> HttpResponse:
    """The page itself, which records nothing. `outcome` is that of a hidden code that was just sent."""
    product = Product.objects.select_related("owner").filter(gtin=code.gtin).first()
    context: dict[str, Any] = {"link": code, "done": request.GET.get("done"), "longest": _LONGEST}
    context |= warnings.of(code, visit, outcome)
    if product is None and not (code.serial or context["warnings"]):
        raise NotFound(f"No product has the GTIN {code.gtin}.")
    if product is None:
        return page(request, "product.html", context)
    product = records.up_to_date(product)
    # It goes by the product alone, so that the page tells no serial from another.
    asks = (
        bool(code.serial)
        and authenticating.runs_with_codes(product.gtin, visit.verdict.registration).exists()
    )
    context |= content.about(product) | {
        "asks_for_code": asks,
        "links": content.links(code, visit.verdict.registration),
    }
    response = page(
        request,
        "product.html",
        context,
        policy={"img-src": f"'self' {content.image_origin(product)}".strip()},
    )
    if asks:
        forms.remember(response, receipt or forms.receipt_of(request))
    return response


@readable
def nothing_here(request: HttpRequest) -> HttpResponse:
    raise NotFound("There is no such page. This resolver knows GTINs only, at /01/ and the GTIN.")


def _with_serial_from_query(code: ScannedCode, request: HttpRequest) -> ScannedCode:
    """For the few serials that cannot stand in a path."""
    serial = request.GET.get("serial")
    try:
        return replace(code, serial=check_serial(serial)) if serial and not code.serial else code
    except Gs1Error as error:
        raise BadRequest(str(error)) from error


def _take_form(request: HttpRequest, code: ScannedCode) -> HttpResponse:
    unit = forms.unit_of(request, code)
    if "hidden_code" in request.POST:
        # It is answered in place, since a result in the address could be forged or passed on.
        receipt = forms.receipt_of(request)
        outcome = forms.check_hidden_code(request, unit, code, receipt)
        verdict = outcome.verdict or recording.look_up(unit.key, Pack.of(code))
        return shown(request, code, visits.Visit(verdict, is_checked=True), outcome, receipt)
    done, take = ("location", forms.locate) if "lat" in request.POST else ("report", forms.report)
    take(request, unit)
    path = paths.page_of(code)
    return Redirect(f"{path}{'&' if '?' in path else '?'}done={done}#{done}", 303)
