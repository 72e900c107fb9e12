"""Helpers for routes that browsers on other origins call, and whose paths hold any character."""

from urllib.parse import quote

from django.http import HttpRequest, HttpResponse
from django.urls import register_converter
from django.urls.converters import StringConverter
from django.views.decorators.csrf import csrf_exempt

from closient.lib.web.errors import NotFound

CORS = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": (
        "RateLimit-Limit, RateLimit-Remaining, RateLimit-Reset, Retry-After, Link, Location, "
        "X-Closient-Recorded, X-Closient-Ignored"
    ),
}
METHODS = "GET, HEAD, OPTIONS"
_PREFLIGHT = CORS | {
    "Allow": METHODS,
    "Access-Control-Allow-Methods": METHODS,
    "Access-Control-Allow-Headers": "X-API-Key, Accept, Accept-Language, Content-Type",
    "Access-Control-Max-Age": "86400",
}


class AnyText(StringConverter):
    """Matches slashes, line ends and nothing at all, so that the view can say what is wrong."""

    regex = r"[\s\S]*?"


register_converter(AnyText, "text")


def preflight() -> HttpResponse:
    return HttpResponse(status=204, headers=_PREFLIGHT)


@csrf_exempt
def no_such_route(request: HttpRequest) -> HttpResponse:
    raise NotFound("There is no such route.")


def raw_path(request: HttpRequest) -> str:
    """The path before percent-decoding. Some WSGI servers hide it, and then %2F reads as a slash."""
    scope = getattr(request, "scope", None) or request.META.get("asgi.scope") or {}
    if raw := scope.get("raw_path"):
        return str(raw.decode("latin-1"))
    target = request.META.get("RAW_URI") or request.META.get("REQUEST_URI") or ""
    return target.partition("?")[0] if target.startswith("/") else quote(request.path_info)
