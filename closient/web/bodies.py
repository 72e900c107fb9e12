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
from closient.web.hangups import reply_and_hang_up

# The largest upload is 10 MiB; the rest is room for its multipart wrapping.
MAX_BYTES = 11 * 1024 * 1024
_TOO_LARGE = "The request is too large: an upload holds at most 10 MiB, and JSON 4 MiB."
# Many clients read no reply until they have sent everything, so a body up to this size is heard out.
DRAINED_BYTES = 32 * 1024 * 1024
# Parsed, a tiny JSON item takes fifty times its size. The largest real call has about 40,000.
MAX_ITEMS = 200_000
PIECE = 16 * 1024


class Pace(NamedTuple):
    grace_seconds: float
    bytes_a_second: int

    def seconds_left(self, began: float, moved: int) -> float:
        return began + self.grace_seconds + moved / self.bytes_a_second - time.monotonic()


PATIENT = Pace(10, 10_000)
# For a request that finds every patient place taken, and for one that does so just after a refusal.
BRISK, CURT = Pace(0.5, 250_000), Pace(0.05, 1_000_000)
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
            while (left := pace.seconds_left(began, body.tell())) > 0:
                if wait([reading], left).done:
                    reading.result()
                    return body
            self.refused_at = time.monotonic()
            refusal = TooSlow("The body arrived too slowly. Send it again.")
            if not reading.cancel() and reply_and_hang_up(refusal.reply()):
                wait([reading])
            raise refusal
        except Exception:
            # The exception's traceback would keep the buffer until the next full collection.
            body.close()
            raise
        finally:
            if has_place:
                self.places.release()


def _copy(stream: IO[bytes], body: io.BytesIO) -> None:
    while body.tell() <= DRAINED_BYTES and (piece := stream.read(PIECE)):
        if body.tell() < MAX_BYTES:
            body.write(piece)
        else:
            body.seek(len(piece), io.SEEK_CUR)
    if body.tell() > MAX_BYTES:
        raise TooLarge(_TOO_LARGE)


def _require_few_items(body: bytes) -> None:
    """By content, since the stated type does not decide whether a body is parsed as JSON."""
    is_multipart = body[:100].lstrip().startswith(b"--")
    if not is_multipart and sum(map(body.count, b",[{")) > MAX_ITEMS:
        raise TooLarge(f"A JSON body holds at most {MAX_ITEMS:,} commas and opening brackets. Split it.")


_reader = BodyReader()


def guard(environ: WSGIEnvironment) -> None:
    """Replace the request's stream with its whole body, or raise the refusal."""
    stated = int(environ.get("CONTENT_LENGTH") or 0)
    if stated > MAX_BYTES and (stated > DRAINED_BYTES or "HTTP_EXPECT" in environ):
        raise TooLarge(_TOO_LARGE)
    if stated or "HTTP_TRANSFER_ENCODING" in environ:
        if environ["REQUEST_METHOD"] == "HEAD":
            # Its reply has no content to cut short, so a slow sender could not be hung up on.
            raise BadRequest("A HEAD request takes no body.")
        body = _reader.read(environ["wsgi.input"])
        if body.tell() < stated:
            raise BadRequest("The body ended before its stated length.")
        if body.tell() > MAX_ITEMS:
            _require_few_items(body.getvalue())
        environ["wsgi.input"], environ["CONTENT_LENGTH"] = body, str(body.tell())
        body.seek(0)
