from collections.abc import Callable, Set
from urllib.parse import unquote_to_bytes

from django.http import HttpRequest, HttpResponse
from ninja import Router

from closient.gs1.dates import DATE_AIS
from closient.gs1.digital_link import read_attributes
from closient.lib.web import ignored
from closient.lib.web.errors import Forbidden, MethodNotAllowed
from closient.lib.web.replies import add_reply_headers, json_reply
from closient.lib.web.routing import CORS, METHODS, preflight
from orgs import limits
from orgs.auth import caller_of, require_caller
from resolver.scans import schemas, verifying
from resolver.scans.checks import Pending
from resolver.scans.inputs import UnitId, Unusable

router = Router()

_LINK_ATTRIBUTES = frozenset({"10", *DATE_AIS})
_WITH_A_CODE = schemas.OF_A_QUERY | {"code"}
_REPLIES = {200: schemas.FullVerification | schemas.MinimalVerification, 422: schemas.ScanError}


def _query(request: HttpRequest, known: Set[str] = _WITH_A_CODE) -> dict[str, str]:
    pairs = (pair.partition("=") for pair in request.META.get("QUERY_STRING", "").split("&") if pair)
    query = {
        name: value if value.isalnum() and value.isascii() else _decoded(value) for name, _, value in pairs
    }
    if not query.keys() <= known:
        ignored.tell(request, (_decoded(name) for name in query if name not in known))
    return query


def _with_link_query(
    request: HttpRequest, query: dict[str, str], unit: UnitId
) -> tuple[dict[str, str], UnitId]:
    """The resolver passes a link's query on. Its lot and dates are read here as they were there."""
    if _LINK_ATTRIBUTES.isdisjoint(query):
        return query, unit
    lot, dates = read_attributes(request.META["QUERY_STRING"])
    return query | {"lot": lot} if lot else query, unit.with_dates(dates)


def _decoded(value: str) -> str:
    """As UTF-8, or else as Latin-1, which keeps the byte 232 that some scanners send for FNC1."""
    raw = unquote_to_bytes(value.replace("+", " ").encode("latin-1", "replace"))
    try:
        return raw.decode()
    except UnicodeError:
        return raw.decode("latin-1")


def begin_unit(request: HttpRequest, gtin: str, serial: str) -> Pending:
    return verifying.verify(
        request, *_with_link_query(request, _query(request, schemas.OF_A_QUERY), UnitId.parse(gtin, serial))
    )


def begin_code(request: HttpRequest) -> Pending:
    query = _query(request)
    return verifying.verify(request, *_with_link_query(request, query, UnitId.from_code(query.get("code"))))


def begin_check(request: HttpRequest) -> Pending:
    caller, query = require_caller(request), _query(request)
    unit = UnitId.from_any_code(query.get("code"))
    return verifying.advise(request, *_with_link_query(request, query, unit), caller)


def _answer(request: HttpRequest, begin: Callable[[], Pending]) -> HttpResponse:
    if request.method == "OPTIONS":
        return preflight()
    add_reply_headers(request, CORS)
    if request.method not in ("GET", "HEAD"):
        raise MethodNotAllowed(METHODS)
    try:
        pending = begin()
    except (Unusable, Forbidden) as refusal:
        if caller := caller_of(request):
            add_reply_headers(request, {verifying.RECORDED: "false"})
        # A refused call uses up the limit too.
        limits.enforce(request, *verifying.allowance_of(request, caller))
        return json_reply(refusal.payload, 422) if isinstance(refusal, Unusable) else refusal.reply()
    return pending.finish()


@router.get(
    "/verify/01/{text:gtin}/21/{text:serial}",
    response=_REPLIES,
    auth=None,
    openapi_extra=schemas.verify_docs(by_code=False),
)
def verify_unit(request: HttpRequest, gtin: str, serial: str) -> HttpResponse:
    """Tell whether a unit can be trusted.

    With no key, this records a shopper's scan and gives five fields, 60 times an hour. With a key it
    adds the history, the anomalies and the `decision` that `/check` gives. It records a retailer's scan if
    the call or the key has a location.
    """
    return _answer(request, lambda: begin_unit(request, gtin, serial))


@router.get("/verify", response=_REPLIES, auth=None, openapi_extra=schemas.verify_docs(by_code=True))
def verify_code(request: HttpRequest) -> HttpResponse:
    """The same call, on the text that a scanner read."""
    return _answer(request, lambda: begin_code(request))


@router.get(
    "/check", response={200: schemas.Advice, 422: schemas.ScanError}, openapi_extra=schemas.check_docs()
)
def check_pack(request: HttpRequest) -> HttpResponse:
    """Tell a till to `sell`, `review` or `stop`, for a plain EAN, a lot, a unit, a case or an SSCC.

    It looks at recalls, blocks and the pack's dates, and verifies and records a unit as `/verify` does.
    """
    return _answer(request, lambda: begin_check(request))
