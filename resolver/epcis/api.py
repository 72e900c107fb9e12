"""The capture interface of GS1's REST binding for EPCIS 2.0."""

import codecs
from typing import Any

import orjson
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from ninja import Query, Router

from closient.lib.web import bodies
from closient.lib.web.errors import BadRequest, TooLarge, UnsupportedMediaType
from closient.lib.web.ids import find, short
from closient.lib.web.openapi import refusal
from closient.lib.web.replies import add_reply_headers
from orgs.auth import KeyedRequest, editor_key
from resolver.epcis import captures, schemas
from resolver.models import Capture

router = Router()

BEHAVIOUR = "GS1-Capture-Error-Behaviour"
_VERSIONS = {"GS1-EPCIS-Version": "2.0.0", "GS1-CBV-Version": "2.0.0"}
_DISCOVERY = _VERSIONS | {
    "Allow": "OPTIONS, GET, POST",
    "GS1-EPCIS-Min": "1.1.0",
    "GS1-EPCIS-Max": "2.0.0",
    "GS1-EPCIS-Capture-Limit": str(captures.LIMITS.events),
    "GS1-EPCIS-Capture-File-Size-Limit": str(bodies.MAX_EPCIS_BYTES),
    BEHAVIOUR: "all",
}
# The content tells XML from JSON and gzip. The form type is what curl sends unless it is told otherwise.
_MEDIA_TYPES = ("xml", "json", "gzip", "octet-stream", "x-www-form-urlencoded")
_CAPTURE_DOCS = {
    "parameters": [
        {"in": "header", "name": BEHAVIOUR, "schema": {"enum": Capture.OnError.values, "default": "rollback"}}
    ],
    "requestBody": {
        "required": True,
        "content": {
            "application/json": {"schema": {"type": "object"}},
            "application/ld+json": {"schema": {"type": "object"}},
            "application/xml": {"schema": {"type": "string"}},
            "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
        },
    },
    "responses": {415: refusal(415, "The body is neither XML nor JSON, or is packed by other than gzip.")},
}
MOST_EVENT_BYTES = bodies.MIB
_EVENT_DOCS = {
    "requestBody": {"required": True, "content": {"application/json": {"schema": {"type": "object"}}}},
    "responses": {415: refusal(415, "The body is not JSON.")},
}


@router.post(
    "/capture",
    response={202: schemas.CaptureJob},
    auth=editor_key,
    exclude_unset=True,
    openapi_extra=_CAPTURE_DOCS,
)
def capture_document(request: KeyedRequest) -> dict[str, Any]:
    """Store a document for the worker: EPCIS 1.1, 1.2 or 2.0 as XML, or 2.0 as JSON, perhaps in gzip.

    Send a file as `application/octet-stream`, `application/xml` or `application/ld+json`.
    """
    add_reply_headers(request, _DISCOVERY)
    on_error = request.headers.get(BEHAVIOUR, "").strip().lower() or Capture.OnError.ROLLBACK
    if on_error not in Capture.OnError.values:
        raise BadRequest(f"{BEHAVIOUR} is rollback or proceed.")
    if request.content_type and not request.content_type.endswith(_MEDIA_TYPES):
        raise UnsupportedMediaType(
            "Send the document itself, as application/xml, application/json or application/ld+json."
        )
    if request.headers.get("Content-Encoding", "").lower() not in ("", "identity", "gzip", "x-gzip"):
        raise UnsupportedMediaType("The only Content-Encoding is gzip.")
    capture = captures.submit(request.auth, request.read(), on_error)
    add_reply_headers(request, {"Location": f"{request.path}/{short(capture.id)}"})
    return schemas.job_of(capture)


@router.post("/events", response={201: dict[str, Any]}, auth=editor_key, openapi_extra=_EVENT_DOCS)
def capture_event(request: KeyedRequest) -> dict[str, Any]:
    """Apply one EPCIS 2.0 event in JSON at once, and return it. `Location` leads to its finished job."""
    add_reply_headers(request, _VERSIONS)
    if request.content_type and not request.content_type.endswith(("json", "x-www-form-urlencoded")):
        raise UnsupportedMediaType("Send one event as application/json. XML goes to /capture.")
    event = _one_event(request.read(MOST_EVENT_BYTES + 1))
    capture = captures.apply_event(request.auth, event)
    add_reply_headers(
        request, {"Location": f"{request.path.removesuffix('events')}capture/{short(capture.id)}"}
    )
    return event


def _one_event(body: bytes) -> dict[str, Any]:
    if len(body) > MOST_EVENT_BYTES:
        raise TooLarge("One event is at most 1 MiB here. Send a larger one to /capture.")
    try:
        event = orjson.loads(body.removeprefix(codecs.BOM_UTF8))
    except orjson.JSONDecodeError as error:
        raise BadRequest(f"The JSON is not well-formed: {error}.") from None
    if not isinstance(event, dict) or not str(event.get("type") or event.get("isA")).lower().endswith(
        "event"
    ):
        raise BadRequest("Expected one event, with a type such as ObjectEvent. A document goes to /capture.")
    return event


@router.get("/capture", response=list[schemas.CaptureJob], exclude_unset=True)
def list_captures(request: KeyedRequest, paging: Query[schemas.Paging]) -> list[dict[str, Any]]:
    """Your jobs of the last 90 days, the latest first. `Link` leads to the next page."""
    jobs = captures.of(request.auth.organization)
    if paging.nextPageToken:
        last = jobs.filter(id=paging.nextPageToken).values("created_at")[:1]
        jobs = jobs.filter(Q(created_at__lt=last) | Q(created_at=last, id__lt=paging.nextPageToken))
    page = list(jobs[: paging.perPage + 1])
    add_reply_headers(request, _VERSIONS)
    if len(page) > paging.perPage:
        query = f"perPage={paging.perPage}&nextPageToken={short(page[-2].id)}"
        add_reply_headers(request, {"Link": f'<{request.path}?{query}>; rel="next"'})
    return [schemas.job_of(capture) for capture in page[: paging.perPage]]


@router.api_operation(["OPTIONS"], "/capture", response={204: None}, auth=None)
def describe_capture(request: HttpRequest) -> HttpResponse:
    """The versions and limits, as GS1's headers."""
    return HttpResponse(status=204, headers=_DISCOVERY)


@router.get("/capture/{capture_id}", response=schemas.CaptureJob, exclude_unset=True)
def get_capture(request: KeyedRequest, capture_id: str) -> dict[str, Any]:
    add_reply_headers(request, _VERSIONS)
    return schemas.job_of(find(captures.of(request.auth.organization), capture_id, "capture job"))
