from collections.abc import Callable
from urllib.parse import parse_qsl

from django.http import HttpRequest, HttpResponse
from ninja import Router

from closient.web.replies import add_reply_headers, json_reply
from closient.web.routing import CORS, preflight, public_get
from orgs.auth import KeyedRequest, editor_key
from resolver.scans import schemas, verifying
from resolver.scans.inputs import UnitId, Unusable

router = Router()

_REPLIES = {200: schemas.FullVerification | schemas.MinimalVerification, 422: schemas.ScanError}


def _query(request: HttpRequest) -> dict[str, str]:
    """Latin-1 keeps the byte 232, which some scanners send for FNC1, and UTF-8 is tried first."""
    text = request.META.get("QUERY_STRING")
    return {name: _decoded(value) for name, value in parse_qsl(text, encoding="latin-1")} if text else {}


def _decoded(value: str) -> str:
    try:
        return value if value.isascii() else value.encode("latin-1").decode()
    except UnicodeError:
        return value


def _verify(request: HttpRequest, query: dict[str, str], read_unit: Callable[[], UnitId]) -> HttpResponse:
    if request.method == "OPTIONS":
        return preflight()
    add_reply_headers(request, CORS)
    try:
        return json_reply(verifying.verify(request, query, read_unit))
    except Unusable as refusal:
        return json_reply(refusal.payload, 422)


@public_get(
    router,
    "/verify/01/{text:gtin}/21/{text:serial}",
    response=_REPLIES,
    openapi_extra=schemas.verify_docs(by_code=False),
)
def verify_unit(request: HttpRequest, gtin: str, serial: str) -> HttpResponse:
    """Tell whether a unit can be trusted.

    With no key, this records a shopper's scan and gives five fields, 60 times an hour. With a key it
    adds the history and anomalies, and records a retailer's scan if the call or the key has a location.
    """
    return _verify(request, _query(request), lambda: UnitId.parse(gtin, serial))


@public_get(router, "/verify", response=_REPLIES, openapi_extra=schemas.verify_docs(by_code=True))
def verify_code(request: HttpRequest) -> HttpResponse:
    """The same call, on the text that a scanner read."""
    query = _query(request)
    return _verify(request, query, lambda: UnitId.from_code(query.get("code")))


@router.post("/scans", response=schemas.ScanResults, auth=editor_key)
def record_scans(request: KeyedRequest, body: schemas.ScanBatch) -> HttpResponse:
    """Record up to 1,000 of a retailer's scans. Each result is a verification or that item's error."""
    return json_reply({"results": verifying.verify_batch(request.auth, body.scans)})
