"""The records in a saved reply or export: JSON, JSON lines, CSV or xlsx, perhaps in gzip or zip."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, cast

import ijson

from closient.lib.tables import Table, TableError
from closient.lib.tables.encodings import decode
from resolver.goods.notices.drafts import Record, SourceError

MAX_BYTES, MAX_RECORD_BYTES = 4 * 1024**3, 5 * 1024**2
_BLOCK = 64 * 1024
_ZIP, _GZIP = b"PK", b"\x1f\x8b"
_REPLY = re.compile(r'"results"\s*:')


def records_in(path: Path, fields: Sequence[str]) -> Iterator[Record]:
    """`fields` are the columns that a table may have. Raises SourceError, perhaps only at the end."""
    try:
        with ExitStack() as stack:
            file = _unpacked(stack.enter_context(path.open("rb")), stack)
            blocks = iter(partial(file.read, _BLOCK), b"")
            texts = iter(()) if _start(file) == _ZIP else filter(None, decode(blocks))
            first = next(filter(str.strip, texts), "").lstrip()
            yield from _from_json(first, texts) if first[:1] in ("{", "[") else _from_table(file, fields)
    except ijson.JSONError as error:
        raise SourceError(f"The JSON is damaged or cut short: {str(error).splitlines()[0]}") from None
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, TableError) as error:
        raise SourceError(getattr(error, "strerror", None) or str(error)) from None


def _start(file: IO[bytes]) -> bytes:
    start = file.read(2)
    file.seek(0)
    return start


def _unpacked(file: IO[bytes], stack: ExitStack) -> IO[bytes]:
    """A workbook is a zip too, and stays as it is."""
    if _start(file) == _GZIP:
        return cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=file)))
    if _start(file) == _ZIP:
        archive = stack.enter_context(zipfile.ZipFile(file))
        names = [name for name in archive.namelist() if re.fullmatch(r"(?i)(?!__).*\.(jsonl?|csv)", name)]
        if len(names) > 1:
            raise SourceError(f"The zip holds {len(names)} files of data. Unpack it, and import each.")
        if names:
            return stack.enter_context(archive.open(names[0]))
        file.seek(0)
    return file


def _from_json(first: str, rest: Iterator[str]) -> Iterator[Record]:
    """A list of records, a reply that has them under `results`, or one record after another."""
    place = "item" if first[0] == "[" else "results.item" if _REPLY.search(first) else ""
    found = ijson.sendable_list()
    parser = ijson.items_coro(found, place, multiple_values=True, use_float=True)
    size = unparsed = 0
    for text in chain([first], rest):
        parser.send(text.encode(errors="replace"))
        size, unparsed = size + len(text), 0 if found else unparsed + len(text)
        if size > MAX_BYTES or unparsed > MAX_RECORD_BYTES:
            raise SourceError(
                f"A file holds at most {MAX_BYTES >> 30} GiB, and a notice {MAX_RECORD_BYTES >> 20} MiB."
            )
        yield from found
        found.clear()
    parser.close()
    yield from found


def _from_table(file: IO[bytes], fields: Sequence[str]) -> Iterator[Record]:
    for row in Table(file, dict.fromkeys(fields, ()), fields[:2], MAX_BYTES):
        if row.problem:
            raise SourceError(f"Line {row.line}: {row.problem}")
        yield row.cells
