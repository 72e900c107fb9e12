"""Sends a streamed reply so that a slow reader holds up nobody and a broken one never looks whole.

Granian keeps a thread for as long as a stream is being read, and ends one that fails as if it were complete.
"""

import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

from django.http import StreamingHttpResponse

from closient.web.bodies import Pace
from closient.web.errors import Unavailable

PLACES = 2
SMALL_BYTES, PIECE = 256 * 1024, 64 * 1024
PACE = Pace(30, 20_000)

_places = threading.Semaphore(PLACES)


class Download:
    """A finished file. Closing it frees its place."""

    def __init__(self, file: IO[bytes], cleanup: ExitStack) -> None:
        self.file, self.close = file, cleanup.close

    def __iter__(self) -> Iterator[bytes]:
        began = time.monotonic()
        self.file.seek(0)
        while PACE.seconds_left(began, self.file.tell()) > 0 and (piece := self.file.read(PIECE)):
            yield piece


def prepare(response: StreamingHttpResponse) -> list[bytes] | Download:
    """The whole content: in memory if it is small or a static file, and else on disk."""
    chunks, start = iter(response), bytearray()
    if "Content-Length" in response:
        return [b"".join(chunks)]
    for chunk in chunks:
        start += chunk
        if len(start) > SMALL_BYTES:
            return _spool(response, start, chunks)
    return [bytes(start)]


def _spool(response: StreamingHttpResponse, start: bytearray, rest: Iterator[bytes]) -> Download:
    if not _places.acquire(blocking=False):
        raise Unavailable("Too many large downloads are under way. Try again.")
    with ExitStack() as cleanup:
        cleanup.callback(_places.release)
        file = cleanup.enter_context(tempfile.TemporaryFile())
        file.write(start)
        file.writelines(rest)
        response["Content-Length"] = file.tell()
        return Download(file, cleanup.pop_all())
