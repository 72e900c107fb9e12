"""JSON replies, and headers that must reach the caller whichever way a request ends."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import orjson
from django.conf import settings
from django.http import HttpRequest, HttpResponse

REPLY_HEADERS = "closient.reply_headers"


def _plain(value: object) -> float | str:
    return float(value) if isinstance(value, Decimal) else str(value)


def to_json(data: Any) -> bytes:
    return orjson.dumps(data, default=_plain, option=orjson.OPT_UTC_Z)


def json_reply(
    data: Any,
    status: int = 200,
    content_type: str = "application/json",
    headers: Mapping[str, str] | None = None,
) -> HttpResponse:
    return HttpResponse(to_json(data), content_type, status, headers=headers)


class Redirect(HttpResponse):
    """A redirect that skips Django's checks, for an address that is already checked and encoded."""

    def __init__(self, url: str, status: int, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(b"", "text/plain", status, headers={"Location": url, **(headers or {})})
        self.url = url


def add_reply_headers(request: HttpRequest, headers: Mapping[str, str]) -> None:
    request.META.setdefault(REPLY_HEADERS, {}).update(headers)


def reply_headers(request: HttpRequest) -> dict[str, str]:
    """The headers to add to an API reply. A header that the response already has wins."""
    return {"Cache-Control": "no-store", **request.META.get(REPLY_HEADERS, {})}


def security_headers() -> dict[str, str]:
    """What Django's SecurityMiddleware gives, for a reply that does not pass through it."""
    headers = {"X-Content-Type-Options": "nosniff"}
    if settings.SECURE_HSTS_SECONDS:
        headers["Strict-Transport-Security"] = (
            f"max-age={settings.SECURE_HSTS_SECONDS}"
            + "; includeSubDomains" * settings.SECURE_HSTS_INCLUDE_SUBDOMAINS
            + "; preload" * settings.SECURE_HSTS_PRELOAD
        )
    return headers
