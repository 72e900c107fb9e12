"""Reads a request's whole body on the event loop, within limits of size and time."""

import asyncio
import tempfile
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import IO, NamedTuple

from asgiref.typing import ASGIReceiveCallable

from closient.lib.web.errors import EPCIS_PATH, BadRequest, TooLarge, TooSlow, Unavailable

MIB = 1024 * 1024
# The largest upload is 10 MiB; the rest is room for its multipart wrapping.
MAX_BYTES = 11 * MIB
TOO_LARGE = "The request is too large: an upload holds at most 10 MiB, and JSON 4 MiB."
MAX_EPCIS_BYTES = 25 * MIB
# Many clients read no reply until they have sent everything, so a body this large is read to its end.
DRAINED_BYTES = 32 * MIB
# A body past the first size waits on disk. The second size limits all of one worker's bodies.
IN_MEMORY_BYTES, ON_DISK_BYTES = 64 * 1024, 1024 * MIB


class Pace(NamedTuple):
    grace_seconds: float
    bytes_a_second: int

    def seconds_for(self, size: int) -> float:
        return self.grace_seconds + size / self.bytes_a_second


PACE = Pace(10, 10_000)


class Limit(NamedTuple):
    bytes: int
    refusal: str


def limit_at(path: str) -> Limit:
    if path.startswith(EPCIS_PATH):
        return Limit(MAX_EPCIS_BYTES, f"A document is at most {MAX_EPCIS_BYTES // MIB} MiB. Send it in gzip.")
    return Limit(MAX_BYTES, TOO_LARGE)


def has_body(headers: Mapping[bytes, bytes]) -> bool:
    return b"transfer-encoding" in headers or int(headers.get(b"content-length", 0)) > 0


class Bodies:
    def __init__(self) -> None:
        self.held_bytes = 0

    @asynccontextmanager
    async def read(
        self, headers: Mapping[bytes, bytes], receive: ASGIReceiveCallable, limit: Limit
    ) -> AsyncIterator[IO[bytes]]:
        stated, held = int(headers.get(b"content-length", 0)), 0
        if stated > limit.bytes and (stated > DRAINED_BYTES or b"expect" in headers):
            raise TooLarge(limit.refusal)
        with tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES) as body:
            try:
                async for piece in _pieces(receive, has_body(headers), limit):
                    held += len(piece)
                    self.held_bytes += len(piece)
                    if held > IN_MEMORY_BYTES and self.held_bytes > ON_DISK_BYTES:
                        raise Unavailable("Too many uploads are under way. Try again.")
                    body.write(piece)
                body.seek(0)
                yield body
            finally:
                self.held_bytes -= held


async def _pieces(receive: ASGIReceiveCallable, more: bool, limit: Limit) -> AsyncIterator[bytes]:
    began, size = asyncio.get_running_loop().time(), 0
    while more and size <= DRAINED_BYTES:
        try:
            async with asyncio.timeout_at(began + PACE.seconds_for(size)):
                message = await receive()
        except TimeoutError:
            raise TooSlow("The body arrived too slowly. Send it again.") from None
        if message["type"] != "http.request":
            raise BadRequest("The body ended before its stated length.")
        size, more = size + len(message["body"]), message["more_body"]
        if size <= limit.bytes:
            yield message["body"]
    if size > limit.bytes:
        raise TooLarge(limit.refusal)
