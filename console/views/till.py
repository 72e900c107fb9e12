"""A shop's page. Its script sends a queue of scans as JSON, and without the script it is a plain form."""

import time
import uuid
from contextlib import suppress
from typing import Any, Literal

from django.http import HttpResponse
from django.template.loader import render_to_string
from pydantic import AwareDatetime, BaseModel, Field

from closient.lib.web.errors import Invalid, RateLimited
from closient.lib.web.failures import validated
from closient.lib.web.replies import json_reply
from console import answers
from console.access import ACTION, FORM, allow
from console.pages import ConsoleRequest, page
from orgs.models import Role
from resolver.decisions.keys import UnitKey
from resolver.decisions.sightings import RECEIVING, RETURN, SALE, SHIPPING, VOID
from resolver.public.pages.home import SCANNER_POLICY
from resolver.public.pages.rendering import policy_headers
from resolver.scans import typed_codes
from resolver.scans.shops.api import get_shop

KINDS = {SALE: "Sale", VOID: "Void", RETURN: "Return", RECEIVING: "Receiving", SHIPPING: "Shipping"}
# These stay chosen. A void or a return is for one scan.
MODES = (SALE, RECEIVING, SHIPPING)
MOST_AT_ONCE = 50


class TillScan(BaseModel):
    code: str = Field(min_length=1)
    kind: Literal["sale", "void", "return", "receiving", "shipping"]
    # The page makes it, so that a scan which is sent twice is recorded once.
    event_id: uuid.UUID
    cancels: uuid.UUID | None = None
    scanned_at: AwareDatetime | None = None


@allow(Role.READONLY, FORM, retailer=True)
def till(request: ConsoleRequest, gln: str) -> HttpResponse:
    shop, context = get_shop(request, gln), dict[str, Any]()
    kind = request.POST.get("kind") or request.GET.get("kind")
    if request.method == "POST":
        context = {"answer": _answer(request, gln, request.POST.dict()), "sent": request.POST}
    response = page(
        request,
        "till",
        shop=shop,
        kinds=KINDS,
        mode=kind if kind in MODES else SALE,
        event_id=uuid.uuid4(),
        milliseconds=str(int(time.time() * 1000)),
        most_at_once=MOST_AT_ONCE,
        **context,
    )
    for name, value in policy_headers(SCANNER_POLICY).items():
        response[name] = value
    return response


class Queue(BaseModel):
    scans: list[dict[str, Any]] = Field(max_length=MOST_AT_ONCE)


@allow(Role.READONLY, ACTION, retailer=True)
def queue(request: ConsoleRequest, gln: str) -> HttpResponse:
    """Answers the scans in order. Past the rate limit it answers fewer, and the page sends the rest again."""
    get_shop(request, gln)
    is_json = request.content_type == "application/json"
    try:
        scans = Queue.model_validate_json(request.body if is_json else "").scans
    except ValueError:
        raise Invalid("scans", f"Send a JSON object with a list of up to {MOST_AT_ONCE} scans.") from None
    lines: list[dict[str, Any]] = []
    with suppress(RateLimited):
        for scan in scans:
            lines.append(_line(request, _answer(request, gln, scan)))
    return json_reply(lines)


def _answer(request: ConsoleRequest, gln: str, sent: dict[str, Any]) -> dict[str, Any]:
    try:
        scan = validated(TillScan, sent)
    except Invalid:
        return answers.refused("The code did not arrive whole. Scan it again.")
    query = scan.model_dump(mode="json", exclude_none=True) | {
        "code": typed_codes.tidied(scan.code),
        "gln": gln,
        "record": str(request.auth.has_role(Role.EDITOR)).lower(),
    }
    answer = answers.ask(request, query)
    if answer.get("sscc") and scan.kind in (SALE, VOID):
        return answers.refused(
            "This is the label of a pallet or parcel. Choose Receiving, and scan it again."
        )
    return answer


def _line(request: ConsoleRequest, answer: dict[str, Any]) -> dict[str, Any]:
    """All that the script keeps of an answer."""
    serial = answer.get("serial")
    context = {"answer": answer, "org": request.org}
    return {
        **answer["headline"]._asdict(),
        "is_checked": "decision" in answer,
        # Two scans of a plain barcode are two packs, so it has none.
        "unit": answer.get("sscc") or (serial and UnitKey.of(answer["gtin"], serial)),
        "name": render_to_string("console/answer_name.html", context),
        "reasons": render_to_string("console/answer_reasons.html", context),
    }
