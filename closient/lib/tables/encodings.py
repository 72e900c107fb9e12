"""Bytes to text, a chunk at a time, with the encoding worked out from the content."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain, pairwise

from closient.lib.tables.code_pages import CodePage
from closient.lib.tables.limits import TableError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Which of four bytes are mostly zero in mostly Latin text.
_ZEROS = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
# Python also has codecs that are no character sets, such as rot13 and unicode_escape.
_CHARACTER_SETS = re.compile("utf-(8|16|32)|cp[0-9]|iso|mac-|koi8|gb|big5|shift_jis|euc_|johab|tis-|ascii")
_STRAY = re.compile("[\udc80-\udcff]")
_STRAY_AS_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# Two strays together, or two bytes that made a letter of another script inside a Latin word.
_BY_CHANCE = re.compile("[\udc80-\udcff]{2}|[A-Za-z][\u0250-\u02ff\u0370-\u07ff]|[\u0370-\u07ff][A-Za-z]")
_ASCII = bytes(range(128))


def check_encoding(name: str) -> str:
    """Python's name for it. Raises ValueError."""
    try:
        found = codecs.lookup(re.sub("^(?:windows|win)[-_ ]?", "cp", name.strip().lower()[:40])).name
    except (LookupError, ValueError):
        found = ""
    if not _CHARACTER_SETS.match(found):
        raise ValueError(f"{name[:40]!r} is not a known encoding. Name one such as utf-8, cp1250 or cp949.")
    return found


def decode(chunks: Iterator[bytes], encoding: str = "") -> Iterator[str]:
    """A file that shows itself to be Unicode, by a mark or by its zeros, overrules `encoding`."""
    first = next(chunks, b"")
    if wide := _wide_encoding(first):
        try:
            yield from codecs.iterdecode(chain([first], chunks), wide)
        except UnicodeError:
            raise TableError(f"The file starts as {wide.upper()}, but is cut short or damaged.") from None
    elif encoding and not first.startswith(codecs.BOM_UTF8):
        yield from _named(chain([first], chunks), encoding)
    else:
        yield from _narrow(chain([first.removeprefix(codecs.BOM_UTF8)], chunks))


def _wide_encoding(head: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    lanes = (head[offset:400:4] for offset in range(4))
    return _ZEROS.get("".join("1" if lane.count(0) * 2 > len(lane) else "0" for lane in lanes))


def _named(chunks: Iterator[bytes], encoding: str) -> Iterator[str]:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    for chunk in chain(chunks, [b""]):
        try:
            yield decoder.decode(chunk, not chunk)
        except UnicodeError as error:
            line += chunk.count(b"\n", 0, getattr(error, "start", 0))
            raise TableError(f"Line {line} is not in the encoding {encoding}. Name another.") from None
        line += chunk.count(b"\n")


def _narrow(chunks: Iterator[bytes]) -> Iterator[str]:
    """UTF-8 wherever it is valid, since a code page may first show itself anywhere in the file."""
    page, held = CodePage(), b""
    for chunk, following in pairwise(chain(chunks, [b""])):
        data = held + chunk
        text, used = codecs.utf_8_decode(data, "surrogateescape", not following)
        data, held = data[:used], data[used:]
        if not text.isascii() and _STRAY.search(text):
            text = text.translate(_STRAY_AS_WINDOWS) if _is_mostly_utf8(data, text) else page.decode(data)
        yield text


def _is_mostly_utf8(data: bytes, text: str) -> bool:
    """With some Windows text pasted in. A few words in a code page can be half valid by chance."""
    high = len(data.translate(None, _ASCII))
    return len(_STRAY.findall(text)) * 2 < high and (high > 100 or not _BY_CHANCE.search(text))
