"""Readers for the environment. Each refuses nonsense with a message that names the setting."""

import contextlib
import ipaddress
import os
import re
import secrets
import tempfile
from email.utils import parseaddr
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import SplitResult, unquote, urlsplit

import platformdirs
from django.core.exceptions import ImproperlyConfigured, ValidationError
from django.core.validators import validate_email

from closient.lib.db import url as database_url

MIN_SECRET_LENGTH = 32
_MAIL_SCHEMES = {
    "smtp": (25, ""),
    "smtp+tls": (587, "starttls"),
    "submission": (587, "starttls"),
    "smtps": (465, "tls"),
    "smtp+ssl": (465, "tls"),
}


class MailServer(NamedTuple):
    host: str = ""
    port: int = 25
    user: str = ""
    password: str = ""
    security: str = ""


class BadSetting(ImproperlyConfigured):
    def __init__(self, name: str, expected: str) -> None:
        super().__init__(f"{name} must be {expected}.")


def whole_number(name: str, default: int, highest: int) -> int:
    with contextlib.suppress(ValueError):
        if 1 <= (value := int(text(name) or default)) <= highest:
            return value
    raise BadSetting(name, f"a whole number from 1 to {highest}, not {text(name)!r}")


def text(name: str) -> str:
    return os.environ.get(name, "").strip()


def header_name(name: str) -> str:
    """The server drops a header whose name holds an underscore."""
    if not re.fullmatch("[A-Za-z0-9-]*", text(name)):
        raise ImproperlyConfigured(f"{name} is a header's name, such as CF-IPCountry, with no underscore.")
    return text(name)


def items(name: str) -> list[str]:
    return [item.strip() for item in text(name).split(",") if item.strip()]


def flag(name: str) -> bool:
    value = text(name).lower()
    if value not in ("", "0", "false", "no", "off", "1", "true", "yes", "on"):
        raise BadSetting(name, f"true or false, not {value!r}")
    return value in ("1", "true", "yes", "on")


def networks(name: str) -> tuple[ipaddress.IPv4Network | ipaddress.IPv6Network, ...]:
    try:
        return tuple(ipaddress.ip_network(item, strict=False) for item in items(name))
    except ValueError as error:
        raise BadSetting(name, f"comma-separated addresses or networks: {error}") from None


def _url(name: str, schemes: tuple[str, ...], example: str) -> SplitResult:
    # The value is never echoed, because it may hold a password.
    refusal = BadSetting(name, f"a URL such as {example}")
    try:
        url = urlsplit(text(name))
        if url.scheme not in schemes or url.port == 0:
            raise refusal
    except ValueError:
        raise refusal from None
    return url


def base_url(name: str) -> str:
    if not text(name):
        return "http://127.0.0.1:8000"
    url = _url(name, ("http", "https"), "https://id.example.com")
    extras = url.path.strip("/") or url.query or url.fragment or url.username
    if not url.hostname or extras or " " in url.netloc or not url.netloc.isascii():
        raise BadSetting(name, "a scheme and an ASCII host with no path, such as https://id.example.com")
    return f"{url.scheme}://{url.netloc.lower()}"


def redis_url(name: str) -> str:
    if not text(name):
        return ""
    from closient import redis_options  # Here, so that a process without Redis does not load the library.

    example = f"redis://:password@localhost:6379/0, and {database_url.ESCAPING}"
    url = _url(name, ("redis", "rediss", "unix"), example)
    # The path of a socket may have an @.
    rest = f"{url.path if url.hostname or url.port else ''}?{url.query}#{url.fragment}"
    if not text(name).lower().startswith(f"{url.scheme}://") or "@" in database_url.without_values(rest):
        raise BadSetting(name, f"a URL such as {example}")
    if (option := redis_options.first_bad(text(name))) is None:
        return text(name)
    if "@" in url.query or f"&{option}=" in url.query.partition("password=")[2]:
        raise BadSetting(name, f"a URL whose options the Redis client can use, such as {example}")
    raise BadSetting(name, f"a URL whose options the Redis client can use, and it cannot use this {option!r}")


def mail_server(name: str) -> MailServer:
    if not text(name):
        return MailServer()
    example = f"smtp+tls://user:password@mail.example.com:587, and {database_url.ESCAPING}"
    url = _url(name, tuple(_MAIL_SCHEMES), example)
    if not url.hostname or url.path.strip("/") or url.query or url.fragment:
        raise BadSetting(name, f"a URL with no path or options, such as {example}")
    port, security = _MAIL_SCHEMES[url.scheme]
    user, password = unquote(url.username or ""), unquote(url.password or "")
    return MailServer(url.hostname, url.port or port, user, password, security)


def sender(name: str, default: str) -> str:
    try:
        if text(name):
            validate_email(parseaddr(text(name))[1] if text(name).isprintable() else "")
    except ValidationError:
        raise BadSetting(name, "an address, such as Closient <alerts@example.com>") from None
    return text(name) or default


def database(name: str, data_dir: Path) -> dict[str, Any]:
    if not text(name):
        return {"NAME": "closient", "EMBEDDED_IN": data_dir}
    try:
        return database_url.parse(text(name))
    except database_url.Unreadable as expected:
        raise BadSetting(name, str(expected)) from None


def data_dir(name: str) -> Path:
    path = Path(text(name) or platformdirs.user_data_path("closient")).expanduser().absolute()
    if path.exists() and not path.is_dir():
        raise BadSetting(name, f"a folder, and {path} is not one")
    return path


def secret_key(name: str, file: Path) -> str:
    if text(name):
        if len(text(name)) < MIN_SECRET_LENGTH:
            raise BadSetting(name, f"at least {MIN_SECRET_LENGTH} characters long")
        return text(name)
    try:
        if not file.exists():
            write_secret(file, secrets.token_urlsafe(48), replace=False)
        secret = file.read_text().strip()
    except OSError as error:
        raise BadSetting("CLOSIENT_DATA_DIR", f"a folder that this user can write to: {error}") from None
    if len(secret) < MIN_SECRET_LENGTH:
        raise BadSetting(name, f"set, or the damaged file {file} removed")
    return secret


def write_secret(file: Path, secret: str, *, replace: bool) -> None:
    """Put a finished private file in place. Without `replace`, processes starting together agree on one."""
    file.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    with tempfile.TemporaryDirectory(dir=file.parent) as folder:
        draft = Path(folder, file.name)
        draft.touch(0o600)
        with draft.open("w") as output:
            output.write(secret)
            output.flush()
            os.fsync(output.fileno())
        with contextlib.suppress(FileExistsError):
            (os.replace if replace else os.link)(draft, file)
