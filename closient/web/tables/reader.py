"""One reader for every kind of table file."""

from collections.abc import Collection, Iterator
from typing import IO, NamedTuple

from closient.web.tables.cells import unescape
from closient.web.tables.delimited import open_delimited
from closient.web.tables.header import Columns, HeaderFinder
from closient.web.tables.limits import MAX_EMPTY_ROWS, TableError, TableTooLarge
from closient.web.tables.lines import read_lines
from closient.web.tables.xlsx import open_workbook


class Row(NamedTuple):
    """`cells` holds the known columns that are not empty. With a `problem`, they cannot be trusted."""

    line: int
    cells: dict[str, str]
    problem: str


class Table:
    """Iterates once over the rows that are not empty. Opening and iterating both raise TableError.

    `headings` gives the file's own name for each column that it has.
    """

    def __init__(
        self, stream: IO[bytes], columns: Columns, required: Collection[str], max_bytes: int | None = None
    ) -> None:
        if not stream.seekable():
            raise TableError("The table has to be a file, not a pipe.")
        stream.seek(0)
        start = stream.read(4)
        stream.seek(0)
        finder = HeaderFinder(columns, required)
        if start in (b"PK\x03\x04", b"PK\x05\x06"):
            self._header, self._rows = open_workbook(stream, finder, max_bytes)
        else:
            lines = read_lines(stream, start.startswith(b"\x1f\x8b"), max_bytes)
            self._header, self._rows = open_delimited(lines, finder)
        self._header.refuse_duplicates()
        self.headings = {key: self._header.cells[at].strip() for key, at in self._header.positions.items()}

    def __iter__(self) -> Iterator[Row]:
        positions, header = list(self._header.positions.items()), self._header.cells
        empty_rows = 0
        for line, raw, problem in self._rows:
            cells, count = {}, len(raw)
            for key, at in positions:
                if (
                    at < count
                    and (text := raw[at].strip())
                    and (text[0] not in "'=" or (text := unescape(raw[at])))
                ):
                    cells[key] = text
            # The header comes again where files were joined, or at the top of each printed page.
            if (cells or "".join(raw).strip()) and raw != header:
                yield Row(line, cells, problem)
            elif (empty_rows := empty_rows + 1) > MAX_EMPTY_ROWS:
                raise TableTooLarge(f"The file has more than {MAX_EMPTY_ROWS:,} empty rows.")
