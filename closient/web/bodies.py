"""Reads a request's body within limits of size and time.

Reading holds one of the worker's few threads, so only some of them may ever wait for a slow sender.
"""

import io
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from typing import IO, NamedTuple
from wsgiref.types import WSGIEnvironment

from closient.web.errors import BadRequest, TooLarge, TooSlow

# The largest upload is 10 MiB; the rest is room for its multipart wrapping.
MAX_BYTES = 11 * 1024 * 1024
_TOO_LARGE = "The request is too large: an upload holds at most 10 MiB, and JSON 4 MiB."
PIECE = 16 * 1024


class Pace(NamedTuple):
    grace_seconds: float
    bytes_a_second: int


PATIENT = Pace(10, 10_000)
# For a request that finds every patient place taken, and for one that does so just after a refusal.
BRISK, CURT = Pace(0.5, 250_000), Pace(0.02, 1_000_000)
CURT_FOR_SECONDS = 2
PATIENT_PLACES = 2


class BodyReader:
    def __init__(self) -> None:
        self.places = threading.Semaphore(PATIENT_PLACES)
        # A read cannot be interrupted, so it runs here. One that is given up on ends with its connection.
        self.readers = ThreadPoolExecutor(256, "body reader")
        self.refused_at = 0.0

    def read(self, stream: IO[bytes]) -> io.BytesIO:
        has_place = self.places.acquire(blocking=False)
        began, body = time.monotonic(), io.BytesIO()
        pace = PATIENT if has_place else CURT if began - self.refused_at < CURT_FOR_SECONDS else BRISK
        reading = self.readers.submit(_copy, stream, body)
        try:
            while (
                left := began + pace.grace_seconds + body.tell() / pace.bytes_a_second - time.monotonic()
            ) > 0:
                if wait([reading], left).done:
                    reading.result()
                    return body
            self.refused_at = time.monotonic()
            reading.cancel()
            body.close()
            raise TooSlow("The body arrived too slowly. Send it again.")
        finally:
            if has_place:
                self.places.release()


def _copy(stream: IO[bytes], body: io.BytesIO) -> None:
    while piece := stream.read(PIECE):
        body.write(piece)
        if body.tell() > MAX_BYTES:
            raise TooLarge(_TOO_LARGE)


_reader = BodyReader()


def guard(environ: WSGIEnvironment) -> None:
    """Replace the request's stream with its whole body, or raise the refusal."""
    stated = int(environ.get("CONTENT_LENGTH") or 0)
    if stated > MAX_BYTES:
        raise TooLarge(_TOO_LARGE)
    if stated or "HTTP_TRANSFER_ENCODING" in environ:
        body = _reader.read(environ["wsgi.input"])
        if body.tell() < stated:
            raise BadRequest("The body ended before its stated length.")
        environ["wsgi.input"], environ["CONTENT_LENGTH"] = body, str(body.tell())
        body.seek(0)
