"""Who an anonymous caller is: an address, and a pseudonym for it that is safe to store."""

import hashlib
import socket
from functools import lru_cache
from ipaddress import IPv4Network, IPv6Network, ip_address

from django.conf import settings
from django.http import HttpRequest

from closient.lib.web.countries import country_code
from orgs import proxies

_FORWARDING_HEADERS = ("HTTP_X_FORWARDED_FOR", "HTTP_FORWARDED", "HTTP_X_REAL_IP")
_IPV4_IN_IPV6 = bytes(10) + b"\xff\xff"
_UNKNOWN = bytes(4)


def client_address(request: HttpRequest) -> str:
    """The caller's IPv4 address, or the start of its IPv6 /64."""
    return str(ip_address(_client(request)))


def pseudonym(request: HttpRequest) -> str:
    """A keyed hash of the address: without the secret key, trying every address does not reveal it."""
    return hashlib.blake2b(_client(request), digest_size=8, key=_hash_key(settings.SECRET_KEY)).hexdigest()


def country(request: HttpRequest) -> str:
    """The caller's, if a trusted proxy names a real one. Cloudflare sends XX and T1 for none."""
    if not (settings.COUNTRY_HEADER and _is_trusted(_peer(request), settings.TRUSTED_PROXIES)):
        return ""
    try:
        return country_code(request.headers.get(settings.COUNTRY_HEADER, "").strip())
    except ValueError:
        return ""


def notice_untrusted_peer(request: HttpRequest) -> None:
    """Warn the operator if this request was forwarded by a proxy that is not trusted."""
    if not request.META.keys().isdisjoint(_FORWARDING_HEADERS):
        peer = _peer(request)
        if not _is_trusted(peer, settings.TRUSTED_PROXIES):
            proxies.note(peer)


@lru_cache(maxsize=1)
def _hash_key(secret: str) -> bytes:
    return hashlib.sha256(b"shopper:" + secret.encode()).digest()


def _client(request: HttpRequest) -> bytes:
    """Walk `X-Forwarded-For` from the right, for as long as a trusted proxy is the one speaking."""
    notice_untrusted_peer(request)
    address = _peer(request)
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR")
    for hop in reversed(forwarded.split(",")) if forwarded else ():
        if (
            not _is_trusted(address, settings.TRUSTED_PROXIES)
            or (earlier := _packed(_without_port(hop.strip()))) is None
        ):
            break
        address = earlier
    return address if len(address) == 4 else address[:8] + bytes(8)


def _peer(request: HttpRequest) -> bytes:
    return _packed(request.META.get("REMOTE_ADDR", "")) or _UNKNOWN


@lru_cache(maxsize=256)
def _is_trusted(packed: bytes, networks: tuple[IPv4Network | IPv6Network, ...]) -> bool:
    address = ip_address(packed)
    return any(address in network for network in networks)


def _without_port(hop: str) -> str:
    if hop.startswith("["):
        return hop[1:].partition("]")[0]
    return hop.partition(":")[0] if hop.count(":") == 1 else hop


def _packed(text: str) -> bytes | None:
    try:
        packed = socket.inet_pton(socket.AF_INET6 if ":" in text else socket.AF_INET, text.partition("%")[0])
    except (OSError, ValueError):
        return None
    return packed.removeprefix(_IPV4_IN_IPV6)
