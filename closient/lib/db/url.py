"""Reads libpq's two forms of connection string into Django's settings.

A URL may be looser than libpq allows: see docs/settings.md. No refusal quotes the text, because any part
of it may be a piece of a badly escaped password.
"""

import ast
import os
import re
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qs, quote, unquote, unquote_plus, urlencode

import psycopg
from psycopg.conninfo import conninfo_to_dict

EXAMPLE = "postgres://user:password@host:5432/closient"
ESCAPING = "in a password, write / as %2F, @ as %40, ? as %3F, # as %23 and % as %25"

_URL = re.compile(
    r"""postgres(?:ql)?:
    (?: // (?: (?P<user>[^/:]*) (?: :(?P<password>[^/]*) )? @ )? (?P<hosts>[^/?\#]*) | (?=/) )
    (?P<rest> /? (?P<path>[^?\#]*) \?? (?P<query>[^\#]*) .* )""",
    re.VERBOSE | re.IGNORECASE,
)
_HOLDS_A_PASSWORD = re.compile(r"password\s*=|://.*:.*@", re.IGNORECASE)
_SETTINGS = {"dbname": "NAME", "user": "USER", "password": "PASSWORD", "host": "HOST", "port": "PORT"}
# What a URL's query may tell Django rather than libpq.
_DJANGO_OPTIONS = ("assume_role", "isolation_level", "pool", "prepare_threshold", "server_side_binding")
_DJANGO_SETTINGS = (
    "ATOMIC_REQUESTS",
    "AUTOCOMMIT",
    "CONN_HEALTH_CHECKS",
    "CONN_MAX_AGE",
    "DISABLE_SERVER_SIDE_CURSORS",
)


class Unreadable(ValueError):
    """Its text finishes the sentence "It must be"."""


def parse(text: str) -> dict[str, Any]:
    url = _match(text)
    query = {name: values[0] for name, values in parse_qs(url["query"]).items()} if url else {}
    settings = {n.upper(): _literal(query.pop(n)) for n in list(query) if n.upper() in _DJANGO_SETTINGS}
    options = {name: _literal(query.pop(name)) for name in _DJANGO_OPTIONS if name in query}
    if url:
        keywords = _from_url(url, query)
    else:
        keywords = _libpq(text, f"a URL such as {EXAMPLE}, or libpq's keyword=value pairs")
    _check(keywords)
    has_several_hosts = "," in keywords.get("host", "") + keywords.get("hostaddr", "")
    if has_several_hosts and not os.environ.get("PGTARGETSESSIONATTRS"):
        keywords.setdefault("target_session_attrs", "read-write")
    settings |= {setting: keywords.pop(keyword, "") for keyword, setting in _SETTINGS.items()}
    return settings | {"OPTIONS": options | keywords}


def may_misplace_password(text: str) -> bool:
    """Whether a piece of a password could be taken for the user, the host, the port or the database."""
    if not (url := _match(text)):
        return False
    if url["password"] is not None:
        return "@" in url["rest"]
    return ":" in unquote(url["user"] or "") or (":" in (url["hosts"] or "") and "@" in url["rest"])


def without_values(rest: str) -> str:
    """What follows a URL's host, less the values of its query, where any character is in place."""
    return re.sub(r"([?&]\w+)=[^&#]*", r"\1", rest)


def _match(text: str) -> re.Match[str] | None:
    return _URL.fullmatch(re.sub(r"[\t\r\n]", "", text))


def _from_url(url: re.Match[str], query: dict[str, str]) -> dict[str, str]:
    # A database may have an @ in its name, but one with a slash after it ended a password.
    if re.search("@.*/", without_values(url["rest"])):
        raise Unreadable(f"a URL with its password escaped: {ESCAPING}")
    given = _hosts(url["hosts"] or "") | {part: unquote(url[part] or "") for part in ("user", "password")}
    name = unquote_plus(url["path"])
    if name.startswith("/"):
        given["host"], name = name.rsplit("/", 1)
    expected = f"a URL with only libpq's options after the ?, and {ESCAPING}"
    options = _libpq(f"postgres://?{urlencode(query, quote_via=quote)}", expected)
    return {"dbname": name} | options | {keyword: value for keyword, value in given.items() if value}


def _hosts(text: str) -> dict[str, str]:
    escaped = re.sub(r"%(?!25)(?=[^\[\]]*\])", "%25", text)  # An IPv6 zone.
    found = _libpq(f"postgres://{escaped}", f"a URL such as {EXAMPLE}, and {ESCAPING}")
    # A port after the last host alone is that of them all.
    return found | {"port": re.sub(r"^,+(?=[^,]*$)", "", found.get("port", ""))}


def _libpq(text: str, expected: str) -> dict[str, str]:
    try:
        return {keyword: str(value) for keyword, value in conninfo_to_dict(text).items()}
    except (psycopg.Error, UnicodeError):
        raise Unreadable(expected) from None


def _literal(text: str) -> object:
    with suppress(ValueError, SyntaxError):
        return ast.literal_eval(text)
    return text


def _check(keywords: dict[str, str]) -> None:
    if any(_HOLDS_A_PASSWORD.search(value) for name, value in keywords.items() if "password" not in name):
        raise Unreadable("written with its password apart from the value before it")
    if not all(map(_is_port, keywords.get("port", "").split(","))):
        raise Unreadable(f"written with ports from 1 to 65535, and {ESCAPING}")
    if not all(map(_is_host, keywords.get("host", "").split(","))):
        raise Unreadable(f"written with hosts that are names, addresses or folders, and {ESCAPING}")
    if not re.fullmatch(r"\s*[-+]?[0-9]+(\.[0-9]*)?\s*", keywords.get("connect_timeout", "0")):
        raise Unreadable("written with a number of seconds as its connect_timeout")
    if not (keywords.get("dbname") or keywords.get("service")):
        raise Unreadable(f"a URL that names a database or a service, such as {EXAMPLE}")


def _is_port(text: str) -> bool:
    return not text or (re.fullmatch(r"0*[1-9][0-9]{0,4}", text) is not None and int(text) <= 65535)


def _is_host(text: str) -> bool:
    if text.startswith(("/", "@")):
        return True
    with suppress(UnicodeError):
        return b"@" not in text.encode("idna")
    return False
