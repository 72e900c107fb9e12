"""The ASGI application. It waits for slow clients and for the database, so that no thread has to."""

import asyncio
import io
import string
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, nullcontext
from typing import IO, Any, NamedTuple, Protocol
from urllib.parse import quote_from_bytes
from wsgiref.types import WSGIApplication

from a2wsgi import WSGIMiddleware
from django.core.handlers.asgi import ASGIRequest
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse

from closient.lib.db.outages import Pulse
from closient.lib.web import bodies, logs
from closient.lib.web.errors import Problem, RateLimited
from closient.lib.web.failures import as_problem
from closient.lib.web.replies import reply_headers, security_headers
from closient.lib.web.shares import Place, Shares

# Each may hold a database connection. One caller gets at most half of them.
THREADS = 8
QUEUE_SECONDS = 30
# Python runs one thread at a time, so more heavy requests at once would only slow the light ones.
HEAVY_AT_ONCE = 2
HEAVY_QUEUE_SECONDS = 300
# Of one organization's heavy requests in one worker. The rest of the room for bodies is left to others.
MOST_QUEUED_BYTES = bodies.ON_DISK_BYTES // 2

Scope = dict[str, Any]


class FastLane(Protocol):
    async def __call__(self, request: HttpRequest, entry: logs.Entry) -> HttpResponse | None:
        """None leaves the request to Django."""


class Traffic(NamedTuple):
    # Requests with the same caller share one turn.
    caller: str
    is_heavy: bool


class Exchange:
    """One request and its one reply, which is Django's unless the front has had to give its own."""

    def __init__(self, scope: Scope, send: Any) -> None:
        # `X_Forwarded_For` passes a proxy untouched, and in WSGI it would read as `X-Forwarded-For`.
        scope["headers"] = [(name, value) for name, value in scope["headers"] if b"_" not in name]
        if not scope["query_string"].isascii():
            scope["query_string"] = quote_from_bytes(scope["query_string"], string.punctuation).encode()
        self.scope, self.headers, self.send = scope, dict(scope["headers"]), send
        self.entry = scope[logs.ENTRY] = logs.Entry(
            scope["method"], self.headers.get(b"x-request-id", b"").decode("latin-1")
        )
        self.request = ASGIRequest(scope, io.BytesIO())
        self.is_answered = self.is_relaying = False
        self.heavy_place: Place | None = None

    def state_length(self, length: int) -> None:
        """Django reads no further than Content-Length, which a chunked request lacks."""
        if length and b"content-length" not in self.headers:
            self.scope["headers"].append((b"content-length", b"%d" % length))

    async def relay(self, message: dict[str, Any]) -> None:
        if self.heavy_place:
            # A reply is made whole before it is sent, so a slow download holds up no other heavy work.
            self.heavy_place.leave()
        if self.is_relaying or not self.is_answered:
            self.is_answered = self.is_relaying = True
            await self.send(message)

    async def reply(self, response: HttpResponse) -> None:
        self.is_answered = True
        headers = security_headers() | reply_headers(self.request) | dict(response.items())
        headers["X-Request-ID"] = self.entry.request_id
        encoded = [(name.encode(), value.encode("latin-1")) for name, value in headers.items()]
        await self.send({"type": "http.response.start", "status": response.status_code, "headers": encoded})
        await self.send({"type": "http.response.body", "body": response.content})
        self.entry.finish(response.status_code)


class Front:
    def __init__(
        self,
        django: WSGIApplication,
        fast_lane: FastLane,
        classify: Callable[[HttpRequest, int], Awaitable[Traffic]],
        refuse: Callable[[HttpRequest, Problem], HttpResponse],
        pulse: Pulse,
    ) -> None:
        self.django: Any = WSGIMiddleware(django, THREADS)  # type: ignore[arg-type]
        self.fast_lane, self.classify, self.refuse, self.pulse = fast_lane, classify, refuse, pulse
        self.bodies, self.queued_bytes = bodies.Bodies(), Counter[str]()
        self.threads = Shares(THREADS, THREADS // 2, QUEUE_SECONDS)
        self.heavy_work = Shares(HEAVY_AT_ONCE, 1, HEAVY_QUEUE_SECONDS)
        self.running: set[asyncio.Task[None]] = set()

    async def __call__(self, scope: Scope, receive: Any, send: Any) -> None:
        if scope["type"] != "http":
            await self.django(scope, receive, send)
            return
        exchange = Exchange(scope, send)
        with exchange.entry.current():
            try:
                response = await self._answer(exchange, receive)
            except Exception as error:
                response = self.refuse(exchange.request, as_problem(error))
            if response and not exchange.is_answered:
                await exchange.reply(response)

    async def _answer(self, exchange: Exchange, receive: Any) -> HttpResponse | None:
        if exchange.request.method == "GET" and not bodies.has_body(exchange.headers):
            response = await self.fast_lane(exchange.request, exchange.entry)
            if response:
                return response
        async with self.bodies.read(
            exchange.headers, receive, bodies.limit_at(exchange.request.path_info)
        ) as body:
            # A thread cannot be cancelled. If we answer 503 first, it finishes and its reply is dropped.
            work = asyncio.create_task(self._through_django(exchange, body))
            self.running.add(work)
            work.add_done_callback(self.running.discard)
            try:
                await self.pulse.wait_for(work)
            except OperationalError:
                if not exchange.is_answered:
                    raise
            await work
        return None

    async def _through_django(self, exchange: Exchange, body: IO[bytes]) -> None:
        async def receive() -> dict[str, Any]:
            return {"type": "http.request", "body": body.read()}

        size = body.seek(0, io.SEEK_END)
        body.seek(0)
        exchange.state_length(size)
        caller, is_heavy = await self.classify(exchange.request, size)
        turn = self._turn_at_heavy_work(caller, size) if is_heavy else nullcontext()
        async with turn as exchange.heavy_place, self.threads.place_for(caller):
            if not exchange.is_answered:
                await self.django(exchange.scope, receive, exchange.relay)

    @asynccontextmanager
    async def _turn_at_heavy_work(self, caller: str, size: int) -> AsyncIterator[Place]:
        if self.queued_bytes[caller] + size > MOST_QUEUED_BYTES:
            raise RateLimited("Too many of your uploads are waiting. Send this one again later.", 30)
        self.queued_bytes[caller] += size
        try:
            async with self.heavy_work.place_for(caller) as place:
                yield place
        finally:
            self.queued_bytes -= Counter({caller: size})
