"""Bytes to text, a chunk at a time, with the encoding worked out from the content."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from closient.web.tables.limits import TableError

_ADVICE = "Save it as CSV UTF-8 or xlsx."
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Which of four bytes are mostly zero in mostly Latin text.
_ZEROS = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
# The first wins a tie.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_SAMPLE = 5000
_STRAY = re.compile("[\udc80-\udcff]")
_STRAY_AS_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_HIGH = re.compile(rb"[\x80-\xff]")
_HIGH_RUN = re.compile(rb"[\x80-\xff]{4,}")
_ASCII = bytes(range(128))


def decode(chunks: Iterator[bytes]) -> Iterator[str]:
    first = next(chunks, b"")
    if wide := _wide_encoding(first):
        try:
            yield from codecs.iterdecode(chain([first], chunks), wide)
        except UnicodeError:
            raise TableError(f"The file starts as {wide.upper()}, but is cut short or damaged.") from None
    else:
        yield from _narrow(chain([first.removeprefix(codecs.BOM_UTF8)], chunks))


def _wide_encoding(head: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    lanes = (head[offset:400:4] for offset in range(4))
    return _ZEROS.get("".join("1" if lane.count(0) * 2 > len(lane) else "0" for lane in lanes))


def _narrow(chunks: Iterator[bytes]) -> Iterator[str]:
    """UTF-8 wherever it is valid, since a code page may first show itself anywhere in the file."""
    scores = Counter(dict.fromkeys(_CODE_PAGES, 0))
    held = b""
    for chunk in chain(chunks, [b""]):
        data = held + chunk
        text, used = codecs.utf_8_decode(data, "surrogateescape", not chunk)
        data, held = data[:used], data[used:]
        if not text.isascii() and _STRAY.search(text):
            text = _legacy(data, text, scores)
        yield text


def _legacy(data: bytes, as_utf8: str, scores: Counter[str]) -> str:
    high = len(data.translate(None, _ASCII))
    if len(_STRAY.findall(as_utf8)) * 2 < high:
        return as_utf8.translate(_STRAY_AS_WINDOWS)  # UTF-8 with some Windows text pasted in.
    if sum(map(len, _HIGH_RUN.findall(data))) * 2 > high:
        raise TableError(f"The file's encoding is not Unicode or a Western European code page. {_ADVICE}")
    padded = b"  " + data + b" "
    places = zip(range(_SAMPLE), _HIGH.finditer(padded), strict=False)
    contexts = Counter(padded[found.start() - 2 : found.end() + 1] for _, found in places)
    for page in _CODE_PAGES:
        scores[page] += sum(_fit(*c.decode(page, "replace")) * count for c, count in contexts.items())
    return data.decode(max(scores, key=scores.__getitem__), "replace")


def _fit(earlier: str, before: str, character: str, after: str) -> int:
    """How well a character sits between its neighbours in a Western European language."""
    inside_word = before.isalpha() and after.isalpha()
    if character == "’":
        return 3 if after == "s" or (inside_word and not earlier.isalpha()) else 1
    if character in "–—‘“”„•…®™©°€£½¼¾×µ«»º\xa0":
        return -1 if inside_word else 2
    if character in "àáâãäåæçèéêëíîïñóôõöøùúûüœß":
        if after.isupper() or (before.isupper() and earlier.isupper()):
            return -1
        return 2 if before.isalpha() or after.isalpha() or character in "àé" else 0
    if character in "ÀÁÂÃÄÅÆÇÈÉÊËÍÎÏÑÓÔÕÖØÙÚÛÜŒ":
        return -2 if before.islower() else 2 if before.isupper() or after.isalpha() else 0
    return 0 if character.isalpha() else -2
