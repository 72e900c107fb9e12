"""Helpers for routes that browsers on other origins call, and whose paths hold any character."""

from django.http import HttpResponse
from django.urls import register_converter
from django.urls.converters import StringConverter

CORS = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": (
        "RateLimit-Limit, RateLimit-Remaining, RateLimit-Reset, Retry-After, Link, Location"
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
