"""The short way through Django for routes that have no session."""

from collections.abc import Callable
from itertools import takewhile
from typing import cast

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern, get_resolver
from django.urls.resolvers import RegexPattern

from closient.web import errors
from closient.web.failures import as_problem
from closient.web.replies import REPLY_HEADERS

SESSION_PREFIXES = ("/admin", "/static/", "/docs")
ROUTE = "closient.route"


class StatelessRoutes:
    """Calls every view outside the admin directly.

    They authenticate by key or not at all, so sessions, CSRF and messages would only cost time.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.full_stack, self.resolver = get_response, get_resolver()
        # The regular expressions that the URLconf starts with are the busy routes. Django's resolver
        # would take as long to find one as its view takes to answer.
        self.busy_routes = [
            (route.pattern.regex.match, route.callback, route.name)
            for route in takewhile(lambda r: isinstance(r.pattern, RegexPattern), self.resolver.url_patterns)
            if isinstance(route, URLPattern)
        ]
        self.defaults = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
        if settings.SECURE_HSTS_SECONDS:
            self.defaults["Strict-Transport-Security"] = (
                f"max-age={settings.SECURE_HSTS_SECONDS}; includeSubDomains; preload"
            )

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response, headers = self.answer(request)
        for name, value in headers.items():
            response.headers.setdefault(name, value)
        return response

    def answer(self, request: HttpRequest) -> tuple[HttpResponseBase, dict[str, str]]:
        """The response, and the headers to send with it unless it has its own of those names."""
        if request.path_info.startswith(SESSION_PREFIXES):
            request.META[ROUTE] = next(filter(request.path_info.startswith, SESSION_PREFIXES))
            if "\x00" in request.path_info or "%00" in request.META.get("QUERY_STRING", ""):
                return errors.BadRequest("An address may not hold a NUL character.").reply(), {}
            return self.full_stack(request), {}
        try:
            response = self._call_view(request)
            if response.status_code == 405:
                response = errors.MethodNotAllowed(response["Allow"]).reply()
        except Exception as error:
            response = as_problem(error).reply()
        return response, self.defaults | request.META.get(REPLY_HEADERS, {})

    def _call_view(self, request: HttpRequest) -> HttpResponseBase:
        for matches, view, name in self.busy_routes:
            if found := matches(request.path_info[1:]):
                request.META[ROUTE] = name
                return cast(HttpResponseBase, view(request, **found.groupdict("")))
        match = request.resolver_match = self.resolver.resolve(request.path_info)
        request.META[ROUTE] = match.route
        return cast(HttpResponseBase, match.func(request, **match.kwargs))
