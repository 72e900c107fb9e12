"""WSGI middleware that makes a request safe for Django to read."""

import io
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from closient.web import errors

# The largest upload is 10 MiB; the rest is room for its multipart wrapping.
MAX_BODY_BYTES = 11 * 1024 * 1024


class Gate:
    def __init__(self, application: WSGIApplication) -> None:
        self.application = application

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not environ["PATH_INFO"].isascii():
            _mend_path(environ)
        if "HTTP_TRANSFER_ENCODING" in environ:
            _buffer_body(environ)
        if int(environ.get("CONTENT_LENGTH") or 0) > MAX_BODY_BYTES:
            reply = errors.TooLarge("The request is too large: an upload holds at most 10 MiB.").reply()
            start_response(f"{reply.status_code} {reply.reason_phrase}", list(reply.items()))
            return [reply.content]
        return self.application(environ, start_response)


def _mend_path(environ: WSGIEnvironment) -> None:
    """Django percent-encodes broken UTF-8 again, so the byte 0xFF would pass for the serial `%FF`."""
    path = environ["PATH_INFO"].encode("latin-1", "replace").decode(errors="replace")
    environ["PATH_INFO"] = path.encode().decode("latin-1")


def _buffer_body(environ: WSGIEnvironment) -> None:
    """Django reads a body that has no stated length as empty."""
    body = environ["wsgi.input"].read(MAX_BODY_BYTES + 1)
    environ["wsgi.input"], environ["CONTENT_LENGTH"] = io.BytesIO(body), str(len(body))
