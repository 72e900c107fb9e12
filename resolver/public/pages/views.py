"""The shopper's page, and the ways to it."""

import time
from contextlib import suppress
from dataclasses import replace

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_http_methods, require_safe

from closient.gs1 import Gs1Error, ScannedCode, check_serial, parse_code
from closient.lib.web.errors import BadRequest, Forbidden, Invalid, NotFound
from closient.lib.web.replies import Redirect
from orgs import addresses, limits
from products import records
from products.models import Product
from resolver.cases import reports
from resolver.decisions.packs import Pack
from resolver.public.links import paths
from resolver.public.links.views import is_catalogued
from resolver.public.pages import content, languages, warnings
from resolver.public.pages.rendering import page, readable
from resolver.scans import inputs, visits
from resolver.scans.verifying import SHOPPER_LIMIT

REPORT_LIMIT = limits.Limit("shopper's report", 5, limits.HOUR)


@readable
@require_safe
def scan(request: HttpRequest) -> HttpResponse:
    """Lead from any scanned or typed code to its page."""
    try:
        code = _typed_or_scanned(request.GET.get("code", ""))
    except Gs1Error as error:
        raise BadRequest(str(error)) from error
    return languages.remember(request, Redirect(paths.page_of(_or_recalled_upc_e(code)), 303))


def _or_recalled_upc_e(code: ScannedCode) -> ScannedCode:
    """Most UPC-Es pass as a GTIN-8, whose page would not tell of the recall."""
    if visits.is_recalled_as_upc_e(code) and not is_catalogued(code.gtin.zfill(14)):
        return ScannedCode(Pack.of(code).upc_e)
    return code


def _typed_or_scanned(text: str) -> ScannedCode:
    """People type a barcode's digits in the groups that they are printed in, and spaces around a code."""
    # After a symbology identifier, which only a scanner sends, a final space is the serial's own.
    text = text.lstrip() if text.lstrip().startswith("]") else text.strip()
    digits = text.replace(" ", "").replace("-", "")
    if digits.isdigit() and len(digits) <= 14:
        try:
            return parse_code(digits)
        except Gs1Error as refusal:
            with suppress(Gs1Error):
                return parse_code(text)  # With an add-on.
            raise refusal from None
    return parse_code(text)


@readable
@require_http_methods(["GET", "HEAD", "POST"])
def product_page(request: HttpRequest, **_decoded: str) -> HttpResponse:
    code = _with_serial_from_query(paths.code_of(request), request)
    if request.method == "POST":
        return _take_form(request, code)
    return shown(request, code, visits.look_again(request, code))


def shown(request: HttpRequest, code: ScannedCode, visit: visits.Visit) -> HttpResponse:
    """The page itself, which records nothing."""
    product = Product.objects.select_related("owner").filter(gtin=code.gtin).first()
    context = {"link": code, "done": request.GET.get("done"), "max_report_length": reports.MAX_LENGTH}
    context |= warnings.of(code, visit)
    if product is None and not (code.serial or context["warnings"]):
        raise NotFound(f"No product has the GTIN {code.gtin}.")
    if product is None:
        return page(request, "product.html", context)
    product = records.up_to_date(product)
    images = f"'self' {content.image_origin(product)}".strip()
    return page(request, "product.html", context | content.about(product), policy={"img-src": images})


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
    # There is no session to protect, but another site could otherwise borrow its visitors' addresses.
    if request.headers.get("Sec-Fetch-Site") == "cross-site":
        raise Forbidden("This form can be sent only from its own page.")
    if not code.serial:
        raise BadRequest("This code has no serial number.")
    unit, shopper = inputs.UnitId(code.gtin, code.serial), addresses.pseudonym(request)
    done = "location" if "lat" in request.POST else "report"
    if done == "location":
        limits.enforce(request, SHOPPER_LIMIT, shopper)
        try:
            visits.locate(inputs.shopper_sighting(unit, request.POST.dict(), shopper, time.time()))
        except inputs.Unusable as refusal:
            raise BadRequest(str(refusal)) from None
    else:
        message = request.POST.get("message", "").replace("\r\n", "\n").strip()
        if not 0 < len(message) <= reports.MAX_LENGTH or "\x00" in message:
            raise Invalid("message", f"A report is 1 to {reports.MAX_LENGTH:,} characters of text.")
        limits.enforce(request, REPORT_LIMIT, shopper)
        reports.file(unit.key, message)
    path = paths.page_of(code)
    return Redirect(f"{path}{'&' if '?' in path else '?'}done={done}", 303)
