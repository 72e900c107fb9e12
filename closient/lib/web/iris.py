"""URLs in ASCII, naming the host that a browser would go to."""

import re
from urllib.parse import urlsplit

import idna
from django.utils.encoding import iri_to_uri

_HOST_NAME = re.compile(r"[a-z0-9_.-]+")


def ascii_url(url: str) -> str:
    """With a lower-case scheme too. Raises ValueError for a host that nobody could reach."""
    parts = urlsplit(url)
    user, at, host = parts.netloc.rpartition("@")
    # Not `parts.hostname`, whose lower case of a Greek name is not IDNA's.
    name, colon, port = host.partition(":")
    return iri_to_uri(parts._replace(netloc=f"{user}{at}{_ascii_name(name)}{colon}{port}").geturl())


def _ascii_name(name: str) -> str:
    """By IDNA 2008. Python's own codec is IDNA 2003, which takes faß.de for fass.de."""
    if not name.isascii():
        name = ".".join(map(_ascii_label, idna.uts46_remap(name, std3_rules=False).split(".")))
        if not _HOST_NAME.fullmatch(name):
            raise ValueError("The host has a character that no host name may have.")
    if not all(0 < len(label) < 64 for label in name.removesuffix(".").split(".")):
        raise ValueError("The host has an empty or over-long part.")
    return name


def _ascii_label(label: str) -> str:
    if label.isascii():
        return label
    try:
        return idna.alabel(label).decode()
    except idna.InvalidCodepoint:
        # IDNA 2008 dropped symbols such as ☃, but names with them exist and browsers open them.
        return f"xn--{label.encode('punycode').decode()}"
