"""Finishes a streamed reply before sending it, so that a broken one never looks whole.

A large one holds a thread for as long as it is being read, so only a few may be under way.
"""

import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

from django.http import StreamingHttpResponse

from closient.lib.web.bodies import Pace
from closient.lib.web.errors import Unavailable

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
        while time.monotonic() - began < PACE.seconds_for(self.file.tell()):
            if not (piece := self.file.read(PIECE)):
                return
            yield piece


def finish(response: StreamingHttpResponse) -> None:
    """Make the whole content: in memory if it is small or a static file, and else on disk."""
    chunks, start = iter(response), bytearray()
    for chunk in chunks:
        start += chunk
        if len(start) > SMALL_BYTES and "Content-Length" not in response:
            _spool(response, start, chunks)
            return
    response.streaming_content = [bytes(start)]
    response.headers.setdefault("Content-Length", len(start))


def _spool(response: StreamingHttpResponse, start: bytearray, rest: Iterator[bytes]) -> None:
    if not _places.acquire(blocking=False):
        raise Unavailable("Too many large downloads are under way. Try again.")
    with ExitStack() as cleanup:
        cleanup.callback(_places.release)
        file = cleanup.enter_context(tempfile.TemporaryFile())
        file.write(start)
        file.writelines(rest)
        response["Content-Length"] = file.tell()
        response.streaming_content = Download(file, cleanup.pop_all())
