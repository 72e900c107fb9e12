"""One POST, to an address that was checked, within a deadline. Redirects are not followed."""

import socket
import ssl
import threading
from contextlib import closing, suppress
from functools import cache
from http.client import HTTPConnection
from urllib.parse import urlsplit

from django.conf import settings
from django.utils.encoding import iri_to_uri

from resolver.webhooks.targets import is_public

CONNECT_SECONDS = 3
REPLY_SECONDS = 10

_tls = cache(ssl.create_default_context)


def post(url: str, body: bytes, headers: dict[str, str]) -> int:
    """The reply's status. Raises OSError, HTTPException or ValueError."""
    parts = urlsplit(url)
    host, secure = (parts.hostname or "").encode("idna").decode(), parts.scheme == "https"
    connection = HTTPConnection(host, parts.port or (443 if secure else 80))
    connection.default_port = 443 if secure else 80
    with _connect(host, connection.port) as plain, plain.dup() as handle, closing(connection):
        # A socket's own timeout restarts with every byte, so it alone would let a receiver drip for ever.
        deadline = threading.Timer(REPLY_SECONDS, _hang_up, [handle])
        deadline.daemon = True
        deadline.start()
        try:
            plain.settimeout(None)
            connection.sock = _tls().wrap_socket(plain, server_hostname=host) if secure else plain
            target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
            connection.request("POST", iri_to_uri(target), body, headers)
            with connection.getresponse() as reply:
                return reply.status
        finally:
            deadline.cancel()


def _hang_up(handle: socket.socket) -> None:
    with suppress(OSError):
        handle.shutdown(socket.SHUT_RDWR)


def _connect(host: str, port: int) -> socket.socket:
    """Connect to the very address that was checked, so that DNS cannot answer differently in between."""
    addresses = [str(found[4][0]) for found in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
    if not settings.WEBHOOKS_ALLOW_PRIVATE and not all(map(is_public, addresses)):
        raise PermissionError("Refused: the host has a private, loopback or link-local address.")
    # The first and the last, which are of different families when the host has both.
    if len(addresses) > 1:
        with suppress(OSError):
            return socket.create_connection((addresses[0], port), CONNECT_SECONDS)
    return socket.create_connection((addresses[-1], port), CONNECT_SECONDS)
