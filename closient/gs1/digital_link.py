"""GS1 Digital Links: `https://example.com/01/09521101530018/21/SN001?17=261230`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self
from urllib.parse import quote, unquote

from closient.gs1.codes import ScannedCode, code_from
from closient.gs1.dates import BEST_BEFORE, DATE_AIS, EXPIRY, EXPIRY_TIME, SELL_BY, PrintedDate
from closient.gs1.epc_binary import is_compressed, read_compressed
from closient.gs1.errors import Gs1Error, NoProductCode, quoted
from closient.gs1.identifiers import Fields, add_field
from closient.gs1.keys import GTIN_LENGTHS, Gtin, is_digits
from closient.gs1.qualifiers import (
    MAX_TPX_LENGTH,
    QUALIFIERS,
    TPX,
    check_qualifier,
    is_qualifier_value,
    is_tpx,
)

_RANK = {ai: rank for rank, ai in enumerate(["01", *QUALIFIERS])}
_ORDER = "01 (GTIN), 22 (variant), 10 (lot), 21 (serial)"
# Early versions of the standard allowed these names, and packs printed then still carry them.
_LEGACY_NAMES = {"gtin": "01", "cpv": "22", "lot": "10", "ser": "21"}
_LEGACY_DATES = {"exp": "17", "expdt": "7003"}
# Sites use "exp" too, for an experiment or a Unix time.
_LIKE_A_DATE = re.compile(r"[0-9]{6}|[0-9]{8}|[0-9]+[-/.][0-9]+[-/.][0-9]+")
# They also allowed a semicolon between parameters. A careless redirect adds a second question mark.
_BETWEEN_PARAMETERS = re.compile(r"&|[;?](?=[0-9]{2,4}=)")
_UNREADABLE = quote("\ufffd")
_LINK = re.compile(r"https?://[^/?#]*([^?#]*)\??([^#]*)", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True, slots=True)
class DigitalLink:
    """What the path of a Digital Link identifies."""

    gtin: Gtin
    variant: str | None = None
    lot: str | None = None
    serial: str | None = None
    # AI 235. A path that has it has no other qualifier.
    tpx: str | None = None

    @classmethod
    def from_segments(cls, segments: list[str]) -> Self:
        """Read path segments that are already percent-decoded, from "01" on, or a compressed link's one."""
        fields = _read_path(segments)
        gtin, tpx = Gtin.parse(fields.pop("01")), fields.pop(TPX, None)
        values = {QUALIFIERS[ai]: check_qualifier(QUALIFIERS[ai], value) for ai, value in fields.items()}
        return cls(gtin, tpx=tpx, **values)

    @property
    def path(self) -> str:
        """The canonical path.

        A value of `.` or `..` is written with %2E, which scanners and this package read back.
        Browsers remove such a segment however it is spelt, so that link is of no use to a phone.
        """
        path = f"/01/{self.gtin.value}"
        if self.tpx is not None:
            return f"{path}/{TPX}/{_encode(self.tpx)}"
        for ai, value in (("22", self.variant), ("10", self.lot), ("21", self.serial)):
            if value is not None:
                path += f"/{ai}/{value if value.isascii() and value.isalnum() else _encode(value)}"
        return path


def read_link(text: str) -> ScannedCode | None:
    """What a scanned link says, or None if the text is not an http(s) link."""
    link = _LINK.match(text)
    if link is None:
        return None
    path, query = link.groups()
    segments = [unquote(segment) for segment in path.removesuffix("/").split("/")]
    segments = _as_whole_item(segments)
    segments = segments[_find_start(text, segments) :]
    segments[::2] = [_LEGACY_NAMES.get(name, name) for name in segments[::2]]
    return _with_query(_read_path(segments), query)


def has_serial_in_query(text: str) -> bool:
    """Whether this is a link that has put AI 21 where it names no unit."""
    link = _LINK.search(text)
    return link is not None and any(name == "21" for name, _ in _parameters(link[2]))


def read_link_query(query: str, link: DigitalLink) -> ScannedCode:
    """What a request says, from its path and its query string, which is still percent-encoded."""
    path = {"01": link.gtin.value, "22": link.variant, "10": link.lot, "21": link.serial, TPX: link.tpx}
    return _with_query({ai: value for ai, value in path.items() if value is not None}, query)


def code_query(code: ScannedCode) -> str:
    """The query, without its "?", for what a path cannot hold: dates, a lot beside 235, the unreadable."""
    parameters = [
        *((one.ai, one.digits) for one in code.dates or _earliest_dates(code)),
        (SELL_BY, code.has_unreadable_date and _UNREADABLE),
        (
            "10",
            _UNREADABLE if code.has_unreadable_lot else code.tpx and code.lot and quote(code.lot, safe=""),
        ),
    ]
    return "&".join(f"{ai}={value}" for ai, value in parameters if value)


def read_attributes(query: str) -> tuple[str, list[tuple[str, str]]]:
    """The value of AI 10 in a link's query, and each date's AI and value. None of them is checked."""
    parameters = _parameters(query)
    return next((value for name, value in parameters if name == "10"), ""), _dates(parameters)


def _earliest_dates(code: ScannedCode) -> Iterator[PrintedDate]:
    """For a code that a program has put together without its `dates`."""
    if code.expiry:
        yield PrintedDate(EXPIRY, code.expiry)
    if code.expires_at:
        yield PrintedDate(EXPIRY_TIME, code.expires_at.date(), time=code.expires_at)
    if code.best_before:
        yield PrintedDate(BEST_BEFORE, code.best_before)


def _encode(value: str) -> str:
    return "%2E" * len(value) if value in (".", "..") else quote(value, safe="")


def _as_whole_item(segments: list[str]) -> list[str]:
    """AI 8006 is a GTIN followed by a piece's number and the number of pieces."""
    for index, (name, value) in enumerate(pairwise(segments) if "8006" in segments else ()):
        if name == "8006" and len(value) == 18 and is_digits(value):
            return ["01", value[:14], *segments[index + 2 :]]
    return segments


def _find_start(text: str, segments: list[str]) -> int:
    """Where the site's own path prefix ends. That prefix may hold an "01" too, as in /2026/01/."""
    starts = [i for i, name in enumerate(segments[:-1]) if name in ("01", "gtin")]
    for start in starts:
        if len(segments[start + 1]) in GTIN_LENGTHS and is_digits(segments[start + 1]):
            return start
    # After a misprinted GTIN, the last segment is a value, whatever it looks like.
    if is_compressed(segments[-1]) and not (starts and segments[-2] in (*QUALIFIERS, TPX, *_LEGACY_NAMES)):
        return len(segments) - 1
    if not starts:
        raise NoProductCode(
            f"The link {quoted(text)} is not a GS1 Digital Link for a product: "
            "expected /01/ and a GTIN in its path."
        )
    return starts[0]


def _read_path(segments: list[str]) -> Fields:
    if len(segments) == 1 and segments[0].startswith(("eh", "ex")):
        tag = read_compressed(segments[0])
        return {"01": tag.gtin, "21": tag.serial or ""}
    if segments[:1] != ["01"]:
        raise _bad_path(segments, "expected it to start with /01/ and a GTIN, or to be /eh or /ex and an EPC")
    if TPX in segments[2::2]:
        return _read_tpx_path(segments)
    fields: Fields = {}
    previous = "01"
    for index in range(0, len(segments), 2):
        ai = segments[index]
        if ai not in _RANK:
            raise _bad_path(segments, f"expected only {_ORDER}, or 235, found {quoted(ai)}")
        if ai in fields:
            raise _bad_path(segments, f"expected {ai} once, found it twice")
        if _RANK[ai] < _RANK[previous]:
            raise _bad_path(segments, f"expected the order {_ORDER}, found {ai} after {previous}")
        if index + 1 == len(segments) or not segments[index + 1]:
            raise _bad_path(segments, f"expected a {QUALIFIERS.get(ai, 'GTIN')} after /{ai}/, found none")
        fields[ai] = segments[index + 1]
        previous = ai
    return fields


def _read_tpx_path(segments: list[str]) -> Fields:
    if len(segments) > 4:
        raise _bad_path(segments, "expected 235 to be the only qualifier of its GTIN")
    if len(segments) < 4 or not is_tpx(segments[3]):
        raise _bad_path(segments, f"expected 1 to {MAX_TPX_LENGTH} of GS1's 82 characters after /235/")
    return {"01": segments[1], TPX: segments[3]}


def _bad_path(segments: list[str], problem: str) -> Gs1Error:
    return Gs1Error(f"The path {quoted('/' + '/'.join(segments))} is not a valid Digital Link: {problem}.")


def _with_query(fields: Fields, query: str) -> ScannedCode:
    """A query may add dates or a lot. It cannot name the unit, nor contradict the path."""
    parameters = _parameters(query) if query else []
    for name, value in parameters:
        # A legacy name in a query is as likely to be the site's own parameter, so it only fills a gap.
        ai = "10" if name == "lot" and "10" not in fields else name
        if ai in fields or (ai == "10" and is_qualifier_value(value)):
            add_field(fields, ai, value)
    code = code_from(fields, _dates(parameters))
    if code.lot is None and any(name in ("10", "lot") for name, _ in parameters):
        return replace(code, has_unreadable_lot=True)
    return code


def _parameters(query: str) -> list[tuple[str, str]]:
    pairs = (parameter.partition("=") for parameter in _BETWEEN_PARAMETERS.split(query))
    return [(unquote(name), unquote(value)) for name, _, value in pairs if value]


def _dates(parameters: list[tuple[str, str]]) -> list[tuple[str, str]]:
    named = ((name.lower(), value) for name, value in parameters)
    return [
        (_LEGACY_DATES.get(name, name), value)
        for name, value in named
        if name in (*DATE_AIS, "expdt") or (name == "exp" and _LIKE_A_DATE.fullmatch(value.strip(" ")))
    ]
