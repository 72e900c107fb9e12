"""The address that the server listens on."""

import contextlib
import errno
import http.client
import ipaddress
import socket
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass

from django.core.management import CommandError

# The processes of a server that was just killed need a moment to let go of the port.
BUSY_PORT_SECONDS = 1.5


@dataclass(frozen=True)
class Address:
    host: str
    ip: str
    port: int

    @classmethod
    def parse(cls, host: str, port: int) -> "Address":
        name = host.removeprefix("[").removesuffix("]")
        try:
            found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM)
        except (OSError, ValueError):
            raise CommandError(f"--host {host!r} is not an IP address or a known host name.") from None
        ipv4_first = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return cls(name, str(ipv4_first[4][0]), port)

    @property
    def is_wildcard(self) -> bool:
        return ipaddress.ip_address(self.ip).is_unspecified

    @property
    def url(self) -> str:
        host = "127.0.0.1" if self.is_wildcard else self.host
        return f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"

    @contextlib.contextmanager
    def reserved(self) -> Iterator[None]:
        """Refuse a port in use, which granian would quietly share, and keep later starts off ours."""
        self._require_free()
        with self._socket(socket.SO_REUSEPORT) as placeholder:
            # Linux gives no connections to a socket that is bound but not listening. Granian can bind
            # beside it and another `serve` cannot. Closed connections of another program may prevent it.
            if sys.platform == "linux":
                with contextlib.suppress(OSError):
                    placeholder.bind((self.ip, self.port))
            yield

    def answers(self) -> bool:
        loopback = "::1" if ":" in self.ip else "127.0.0.1"
        connection = http.client.HTTPConnection(loopback if self.is_wildcard else self.ip, self.port, 2)
        try:
            connection.request("GET", "/healthz", headers={"Host": "localhost"})
            connection.getresponse().read()
        except (OSError, http.client.HTTPException):
            return False
        finally:
            connection.close()
        return True

    def _require_free(self) -> None:
        deadline = time.monotonic() + BUSY_PORT_SECONDS
        while error := self._listen_error():
            if error.errno != errno.EADDRINUSE:
                raise CommandError(f"Cannot listen on {self.host} port {self.port}: {error.strerror}.")
            if time.monotonic() > deadline:
                raise CommandError(f"Port {self.port} on {self.host} is in use: choose another with --port.")
            time.sleep(0.1)

    def _listen_error(self) -> OSError | None:
        try:
            with self._socket(socket.SO_REUSEADDR) as probe:
                probe.bind((self.ip, self.port))
                probe.listen()
        except OSError as error:
            return error
        return None

    def _socket(self, option: int) -> socket.socket:
        result = socket.socket(socket.AF_INET6 if ":" in self.ip else socket.AF_INET)
        result.setsockopt(socket.SOL_SOCKET, option, 1)
        return result
