"""For a WSGI server. Every route works, with no fast lane and no guard against slow clients."""

import io
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from closient.lib.web.bodies import MAX_BYTES
from closient.loading import load_django

_django = load_django()


def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    # Django percent-encodes broken UTF-8 again, so the byte 0xFF would pass for the serial `%FF`.
    path = environ["PATH_INFO"].encode("latin-1", "replace").decode(errors="replace")
    environ["PATH_INFO"] = path.encode().decode("latin-1")
    # It would also take a chunked body for an empty one.
    if "HTTP_TRANSFER_ENCODING" in environ and not environ.get("CONTENT_LENGTH"):
        body = environ["wsgi.input"].read(MAX_BYTES + 1)
        environ["wsgi.input"], environ["CONTENT_LENGTH"] = io.BytesIO(body), str(len(body))
    return _django(environ, start_response)
