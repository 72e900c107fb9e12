"""What every request that reaches Django passes through."""

import sys
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.middleware import common
from django.views import defaults

from closient.lib.db import timeouts
from closient.lib.db.outages import is_outage
from closient.lib.web import bodies, downloads, errors, logs
from closient.lib.web.failures import as_problem
from closient.lib.web.replies import reply_headers

# Only these routes have sessions. The others take a key or none, and refuse with a problem document.
SITE_PREFIXES = ("/admin", "/console", "/static/", "/docs")
_OUTAGE_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>Closient is unavailable</title>
<h1>The database does not answer</h1>
<p>Nothing is confirmed. Reload in a moment, and check whether your last change was saved.</p></html>"""

GetResponse = Callable[[HttpRequest], HttpResponseBase]


def is_site(request: HttpRequest) -> bool:
    return request.path_info.startswith(SITE_PREFIXES)


def log_requests(get_response: GetResponse) -> GetResponse:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        from_the_front = request.META.get("asgi.scope", {}).get(logs.ENTRY)
        entry = from_the_front or logs.Entry(request.method or "", request.headers.get("X-Request-ID", ""))
        with entry.current():
            response = get_response(request)
        match = request.resolver_match
        if is_site(request):
            entry.route = next(filter(request.path_info.startswith, SITE_PREFIXES))
        elif match:
            entry.route = match.route if match.namespace else match.url_name or match.route
        response["X-Request-ID"] = entry.request_id
        entry.finish(response.status_code)
        return response

    return middleware


def assume_https(get_response: GetResponse) -> GetResponse:
    """Behind a proxy that does not name the scheme, a redirect to https would lead back here for ever."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if settings.SECURE_PROXY_SSL_HEADER:
            request.META.setdefault(*settings.SECURE_PROXY_SSL_HEADER)
        return get_response(request)

    return middleware


class Conventions:
    """Bounds what a request may send and wait for, and gives every refusal one form."""

    def __init__(self, get_response: GetResponse) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        patience = timeouts.LOOKING if request.method in ("GET", "HEAD") else timeouts.CHANGING
        try:
            with timeouts.waiting(patience):
                response = self._respond(request)
        except Exception as error:
            response = as_problem(error).reply_to(request)
        if not is_site(request):
            for name, value in reply_headers(request).items():
                response.headers.setdefault(name, value)
        return response

    def _respond(self, request: HttpRequest) -> HttpResponseBase:
        limit = bodies.limit_at(request.path_info)
        if int(request.META.get("CONTENT_LENGTH") or 0) > limit.bytes:
            raise errors.TooLarge(limit.refusal)
        has_nul = "\x00" in request.path_info or "%00" in request.META.get("QUERY_STRING", "")
        if has_nul and is_site(request):
            raise errors.BadRequest("An address may not hold a NUL character.")
        response = self.get_response(request)
        if response.status_code == 405 and not is_site(request):
            raise errors.MethodNotAllowed(response["Allow"])
        if isinstance(response, StreamingHttpResponse):
            downloads.finish(response)
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if is_site(request):
            return outage_page() if is_outage(error) else None
        return as_problem(error).reply_to(request)


class CommonMiddleware(common.CommonMiddleware):
    """Check `Host` only for the admin and console. The API never reads it, so any name works there."""

    def process_request(self, request: HttpRequest) -> Any:
        return super().process_request(request) if is_site(request) else None


def outage_page() -> HttpResponse:
    return HttpResponse(_OUTAGE_PAGE, status=503, headers={"Retry-After": "2", "Cache-Control": "no-store"})


def server_error(request: HttpRequest) -> HttpResponse:
    """For an exception that no view raised, such as in saving a session."""
    return outage_page() if is_outage(sys.exception()) else defaults.server_error(request)
