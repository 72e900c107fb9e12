"""One POST, to an address that was checked, within a deadline. Redirects are not followed."""

import asyncio
import socket
import ssl
from contextlib import suppress
from functools import cache
from urllib.parse import urlsplit

import httpx
from django.conf import settings

from closient.lib.web.iris import ascii_url
from resolver.cases.webhooks.targets import is_public

CONNECT_SECONDS = 3
REPLY_SECONDS = 10

# The system's authorities. Left to itself, httpx would use a list of its own.
_tls = cache(ssl.create_default_context)


def post(url: str, body: bytes, headers: dict[str, str]) -> httpx.Response:
    """The reply, without its body. Raises OSError or ValueError, with a message for the webhook's owner."""
    try:
        return asyncio.run(_send_to_either(_requests(ascii_url(url), body, headers)))
    except httpx.ConnectTimeout:
        raise TimeoutError(f"The receiver took no connection within {CONNECT_SECONDS} seconds.") from None
    except httpx.ConnectError as error:
        raise ConnectionError(f"Could not connect to the receiver: {_first_cause(error)}") from None
    except (TimeoutError, httpx.TransportError):
        raise ConnectionError(f"The receiver gave no HTTP reply within {REPLY_SECONDS} seconds.") from None
    except httpx.InvalidURL as error:
        raise ValueError(str(error)) from None


def _requests(url: str, body: bytes, headers: dict[str, str]) -> list[httpx.Request]:
    """Each names the very address that was checked, so that DNS cannot answer differently in between."""
    parts, target = urlsplit(url), httpx.URL(url)
    host = parts.hostname or ""
    return [
        httpx.Request(
            "POST",
            target.copy_with(host=address),
            content=body,
            headers=headers | {"Host": target.netloc.decode()},
            extensions={"sni_hostname": host, "timeout": {"connect": CONNECT_SECONDS}},
        )
        for address in _checked_addresses(host, parts.port)
    ]


def _checked_addresses(host: str, port: int | None) -> list[str]:
    """The host's first and last address, which are one IPv4 and one IPv6 if it has both."""
    addresses = [str(found[4][0]) for found in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
    if not settings.WEBHOOKS_ALLOW_PRIVATE and not all(map(is_public, addresses)):
        raise PermissionError("Refused: the host has a private, loopback or link-local address.")
    return addresses[:1] + addresses[1:][-1:]


async def _send_to_either(requests: list[httpx.Request]) -> httpx.Response:
    for request in requests[:-1]:
        with suppress(httpx.ConnectError, httpx.ConnectTimeout):
            return await _send(request)
    return await _send(requests[-1])


async def _send(request: httpx.Request) -> httpx.Response:
    """Use httpx's transport directly, because its client would log the URL, which may hold a token."""
    # httpx's own timeouts restart with every byte, so they would let a receiver drip for ever.
    async with httpx.AsyncHTTPTransport(verify=_tls()) as transport, asyncio.timeout(REPLY_SECONDS):
        return await transport.handle_async_request(request)


def _first_cause(error: BaseException) -> str:
    """Such as a refusal or a bad certificate, which the layers above it put more vaguely."""
    cause = error.__cause__ or error.__context__
    return (_first_cause(cause) if cause else "") or str(error)
