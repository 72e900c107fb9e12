"""Helpers for routes that browsers on other origins call, and whose paths hold any character."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpResponse
from django.urls import register_converter
from django.urls.converters import StringConverter
from ninja import Router

View = TypeVar("View", bound=Callable[..., Any])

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


def public_get(router: Router, path: str, **options: Any) -> Callable[[View], View]:
    """Register a view that needs no key for GET, and for HEAD and OPTIONS without documenting them."""

    def register(view: View) -> View:
        router.get(path, auth=None, **options)(view)
        router.api_operation(["HEAD", "OPTIONS"], path, auth=None, include_in_schema=False)(view)
        return view

    return register
