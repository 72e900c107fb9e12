"""The WSGI application: guards a request, answers it the short way if it can, and logs it."""

import sys
import time
from collections.abc import Iterable
from http.client import responses
from typing import cast
from wsgiref.types import StartResponse, WSGIEnvironment

from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.core.signals import got_request_exception
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse

from closient.db.statement import database
from closient.web import bodies, downloads, logs
from closient.web.errors import Problem
from closient.web.failures import as_problem
from closient.web.middleware import ROUTE, StatelessRoutes

_OUTAGE = "closient.outage"
_OUTAGE_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>Closient is unavailable</title>
<h1>The database does not answer</h1>
<p>Nothing is confirmed. Reload in a moment, and check whether your last change was saved.</p></html>"""


class Handler(WSGIHandler):
    """Skips Django's per-request signals: all they would do is check the connection."""

    def __init__(self) -> None:
        super().__init__()
        self.routes = StatelessRoutes(self._through_middleware)
        got_request_exception.connect(_note_outage)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:  # type: ignore[override]
        began, request_id = time.perf_counter(), logs.begin(environ.get("HTTP_X_REQUEST_ID"))
        if not environ["PATH_INFO"].isascii():
            _mend_path(environ)
        database().drop_if_dead()
        response, headers = self._respond(environ)
        if isinstance(response, HttpResponse):
            content: Iterable[bytes] = [response.content]
        else:
            response, content = _finish(cast(StreamingHttpResponse, response))
        headers.update(response.items())
        headers["X-Request-ID"] = request_id
        cookies = [("Set-Cookie", cookie.output(header="")) for cookie in response.cookies.values()]
        status = response.status_code
        start_response(f"{status} {responses[status]}", [*headers.items(), *cookies])
        route = environ.get(ROUTE, "other")
        logs.finish(request_id, environ["REQUEST_METHOD"], route, status, time.perf_counter() - began)
        return content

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

    def _through_middleware(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        if _OUTAGE in request.META:
            return HttpResponse(
                _OUTAGE_PAGE, status=503, headers={"Retry-After": "2", "Cache-Control": "no-store"}
            )
        return response


def _finish(stream: StreamingHttpResponse) -> tuple[HttpResponseBase, Iterable[bytes]]:
    try:
        return stream, downloads.prepare(stream)
    except Exception as error:
        refusal = as_problem(error).reply()
        return refusal, [refusal.content]
    finally:
        stream.close()


def _note_outage(request: HttpRequest | None, **_: object) -> None:
    """Django turns an exception into a 500 where it is raised, which may be in any middleware."""
    if request and isinstance(sys.exception(), OperationalError | InterfaceError):
        request.META[_OUTAGE] = True


def _mend_path(environ: WSGIEnvironment) -> None:
    """Django percent-encodes broken UTF-8 again, so the byte 0xFF would pass for the serial `%FF`."""
    path = environ["PATH_INFO"].encode("latin-1", "replace").decode(errors="replace")
    environ["PATH_INFO"] = path.encode().decode("latin-1")
