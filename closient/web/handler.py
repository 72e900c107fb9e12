"""The WSGI application: guards a request, answers it the short way if it can, and logs it."""

import time
from collections.abc import Iterable
from http.client import responses
from wsgiref.types import StartResponse, WSGIEnvironment

from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.http import HttpResponse, HttpResponseBase

from closient.db.statement import database
from closient.web import bodies, logs
from closient.web.errors import Problem
from closient.web.middleware import ROUTE, StatelessRoutes


class Handler(WSGIHandler):
    """Skips Django's per-request signals: all they would do is check the connection."""

    def __init__(self) -> None:
        super().__init__()
        self.routes = StatelessRoutes(self.get_response)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:  # type: ignore[override]
        began, request_id = time.perf_counter(), logs.begin(environ.get("HTTP_X_REQUEST_ID"))
        if not environ["PATH_INFO"].isascii():
            _mend_path(environ)
        database().drop_if_dead()
        response, headers = self._respond(environ)
        headers.update(response.items())
        headers["X-Request-ID"] = request_id
        cookies = [("Set-Cookie", cookie.output(header="")) for cookie in response.cookies.values()]
        status = response.status_code
        start_response(f"{status} {responses[status]}", [*headers.items(), *cookies])
        route = environ.get(ROUTE, "other")
        logs.finish(request_id, environ["REQUEST_METHOD"], route, status, time.perf_counter() - began)
        return [response.content] if isinstance(response, HttpResponse) else response

    def _respond(self, environ: WSGIEnvironment) -> tuple[HttpResponseBase, dict[str, str]]:
        try:
            bodies.guard(environ)
        except Problem as refusal:
            return refusal.reply(), {}
        request = WSGIRequest(environ)
        answer = self.routes.answer(request)
        if "_files" in vars(request):
            request.close()
        return answer


def _mend_path(environ: WSGIEnvironment) -> None:
    """Django percent-encodes broken UTF-8 again, so the byte 0xFF would pass for the serial `%FF`."""
    path = environ["PATH_INFO"].encode("latin-1", "replace").decode(errors="replace")
    environ["PATH_INFO"] = path.encode().decode("latin-1")
