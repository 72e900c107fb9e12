"""What a shopper sends from a unit's page: a position, a report or a hidden code."""

import re
import time

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from closient.gs1 import ScannedCode
from closient.lib.web.errors import BadRequest, Forbidden, Invalid
from orgs import addresses, limits
from resolver.cases import reports
from resolver.decisions.packs import Pack
from resolver.scans import authenticating, inputs, visits
from resolver.scans.authenticate_api import MAX_TYPED_LENGTH
from resolver.scans.verifying import SHOPPER_LIMIT

REPORT_LIMIT = limits.Limit("shopper's report", 5, limits.HOUR)
RECEIPT = "receipt"
_RECEIPT_KEPT_SECONDS = 400 * 24 * 3600


def unit_of(request: HttpRequest, code: ScannedCode) -> inputs.UnitId:
    # There is no session to protect, but another site could otherwise borrow its visitors' addresses.
    if request.headers.get("Sec-Fetch-Site") == "cross-site":
        raise Forbidden("This form can be sent only from its own page.")
    if not code.serial:
        raise BadRequest("This code has no serial number.")
    return inputs.UnitId(code.gtin, code.serial)


def locate(request: HttpRequest, unit: inputs.UnitId) -> None:
    shopper, country = addresses.pseudonym(request), addresses.country(request)
    limits.enforce(request, SHOPPER_LIMIT, shopper)
    try:
        visits.locate(inputs.shopper_sighting(unit, request.POST.dict(), shopper, time.time(), country))
    except inputs.Unusable as refusal:
        raise BadRequest(str(refusal)) from None


def report(request: HttpRequest, unit: inputs.UnitId) -> None:
    message = request.POST.get("message", "").replace("\r\n", "\n").strip()
    if not 0 < len(message) <= reports.MAX_LENGTH or "\x00" in message:
        raise Invalid("message", f"A report is 1 to {reports.MAX_LENGTH:,} characters of text.")
    details = {name: " ".join(request.POST.get(name, "").split()) for name in ("bought_at", "contact")}
    for name, text in details.items():
        if len(text) > reports.MAX_DETAIL_LENGTH or "\x00" in text:
            raise Invalid(name, f"This is at most {reports.MAX_DETAIL_LENGTH} characters of text.")
    limits.enforce(request, REPORT_LIMIT, addresses.pseudonym(request))
    reports.file(unit.key, message, **details)


def check_hidden_code(
    request: HttpRequest, unit: inputs.UnitId, code: ScannedCode, receipt: str
) -> authenticating.Outcome:
    shopper, typed = addresses.pseudonym(request), request.POST["hidden_code"][:MAX_TYPED_LENGTH]
    limits.enforce(request, SHOPPER_LIMIT, shopper)
    return authenticating.check(unit.key, typed, shopper, receipt, Pack.of(code))


def receipt_of(request: HttpRequest) -> str:
    held = request.COOKIES.get(RECEIPT, "")
    return held if re.fullmatch("[A-Za-z0-9_-]{22}", held) else authenticating.new_receipt()


def remember(response: HttpResponse, receipt: str) -> None:
    """It is given with the form, so that a double tap on its button is one first check and not two checks."""
    is_https = settings.BASE_URL.startswith("https:")
    response.set_cookie(
        RECEIPT, receipt, _RECEIPT_KEPT_SECONDS, path="/p/", secure=is_https, httponly=True, samesite="Lax"
    )
