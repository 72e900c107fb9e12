"""The short way through Django for routes that have no session."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.urls import get_resolver

from closient.web import errors
from closient.web.failures import as_problem
from closient.web.replies import REPLY_HEADERS

SESSION_PREFIXES = ("/admin", "/static/", "/docs")


class StatelessRoutes:
    """Calls every view outside the admin directly.

    They authenticate by key or not at all, so sessions, CSRF and messages would only cost time.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.full_stack = get_response
        self.resolve = get_resolver().resolve
        self.defaults = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
        if settings.SECURE_HSTS_SECONDS:
            self.defaults["Strict-Transport-Security"] = (
                f"max-age={settings.SECURE_HSTS_SECONDS}; includeSubDomains; preload"
            )

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if request.path_info.startswith(SESSION_PREFIXES):
            if "\x00" in request.path_info or "%00" in request.META.get("QUERY_STRING", ""):
                return errors.BadRequest("An address may not hold a NUL character.").reply()
            return self.full_stack(request)
        response = self._answer(request)
        for name, value in (self.defaults | request.META.get(REPLY_HEADERS, {})).items():
            response.headers.setdefault(name, value)
        return response

    def _answer(self, request: HttpRequest) -> HttpResponseBase:
        try:
            match = request.resolver_match = self.resolve(request.path_info)
            response: HttpResponseBase = match.func(request, **match.kwargs)
        except Exception as error:
            return as_problem(error).reply()
        if response.status_code == 405:
            return errors.MethodNotAllowed(response["Allow"]).reply()
        return response
