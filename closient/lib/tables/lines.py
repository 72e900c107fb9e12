"""A plain or gzipped text file as physical lines."""

import gzip
import io
import zlib
from collections.abc import Iterator
from itertools import chain
from typing import IO

from closient.lib.tables.encodings import decode
from closient.lib.tables.limits import MAX_ROW_CHARACTERS, MIB, TableError, TableTooLarge

# Real tables shrink 5 to 30 times.
MAX_GZIP_RATIO = 200
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls) or a workbook with a password",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"GIF8": "a GIF image",
    b"{\\rtf": "an RTF document",
    b"PK\x03\x04": "a zip archive inside gzip",
    b"BZh9": "compressed with bzip2",
    b"\xfd7zXZ": "compressed with xz",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"<?xml": "XML",
    b"<html": "a web page",
    b"<!DOCTYPE": "a web page",
    b'{"': "JSON",
    b"[{": "JSON",
}


def read_lines(stream: IO[bytes], is_gzip: bool, max_bytes: int | None, encoding: str = "") -> Iterator[str]:
    """Each line with its ending, which is CR, LF or CRLF."""
    return chain.from_iterable(_batches(decode(_chunks(stream, is_gzip, max_bytes), encoding)))


def _chunks(stream: IO[bytes], is_gzip: bool, max_bytes: int | None) -> Iterator[bytes]:
    source = gzip.GzipFile(fileobj=stream, mode="rb") if is_gzip else stream
    total = 0
    try:
        while chunk := source.read(MIB):
            if not total:
                _refuse_other_formats(chunk)
            total += len(chunk)
            if max_bytes and total > max_bytes:
                raise TableTooLarge(f"The file holds more than {max_bytes // MIB} MiB of text.")
            if is_gzip and total > 32 * MIB + MAX_GZIP_RATIO * stream.tell():
                raise TableTooLarge(f"The gzip file unpacks to more than {MAX_GZIP_RATIO} times its size.")
            yield chunk
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise TableError("The gzip file is cut short or damaged. Download or compress it again.") from None


def _refuse_other_formats(head: bytes) -> None:
    for start, kind in _OTHER_FORMATS.items():
        if head.startswith(start):
            raise TableError(f"The file is {kind}. Save the table as CSV or xlsx.")


def _batches(texts: Iterator[str]) -> Iterator[list[str]]:
    count, rest = 0, ""
    for text in texts:
        if not text:
            continue
        lines = io.StringIO(rest + text, newline="").readlines()
        if "\x00" in text:
            number = count + next(n for n, line in enumerate(lines, 1) if "\x00" in line)
            raise TableError(f"Line {number} holds a NUL byte, so the file is binary or damaged.")
        if len(lines[0]) > MAX_ROW_CHARACTERS:
            raise TableError(f"Line {count + 1} is longer than {MAX_ROW_CHARACTERS:,} characters.")
        # The last line may go on in the next chunk, even if only by the LF of a CRLF.
        rest = "" if lines[-1].endswith("\n") else lines.pop()
        count += len(lines)
        yield lines
    # DOS programs end a file with Ctrl-Z.
    yield [rest.removesuffix("\x1a")]
