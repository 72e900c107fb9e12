"""One reader for every kind of table file."""

from collections.abc import Collection, Iterator
from typing import IO, NamedTuple

from closient.lib.tables.cells import NO_VALUE, unescape
from closient.lib.tables.delimited import open_delimited
from closient.lib.tables.header import HeaderFinder
from closient.lib.tables.limits import MAX_COLUMNS, MAX_EMPTY_ROWS, MAX_LISTED, TableError, TableTooLarge
from closient.lib.tables.lines import read_lines
from closient.lib.tables.names import Columns, Helpers
from closient.lib.tables.options import NO_OPTIONS, Options
from closient.lib.tables.summaries import summary_label
from closient.lib.tables.xlsx import open_workbook

_MAX_HEADING_LENGTH = 255


class Row(NamedTuple):
    """`cells` holds the known columns that are not empty. With a `problem`, they cannot be trusted."""

    line: int
    cells: dict[str, str]
    problem: str


class Fault(NamedTuple):
    line: int
    column: str
    message: str


class Table:
    """Iterates once over the rows of data. Opening and iterating both raise TableError.

    `headings` gives the file's own name for each column that it has. For a report, `columns` gives the field
    of each heading that is used, and `ignored_columns` the other headings. Iterating counts the rows of
    totals in `summary_count`. `notes` lists the first of them, and unread values above the header.
    """

    def __init__(
        self,
        stream: IO[bytes],
        columns: Columns,
        required: Collection[str],
        max_bytes: int | None = None,
        *,
        options: Options = NO_OPTIONS,
        helpers: Helpers | None = None,
    ) -> None:
        if not stream.seekable():
            raise TableError("The table has to be a file, not a pipe.")
        stream.seek(0)
        start = stream.read(4)
        stream.seek(0)
        finder = HeaderFinder(columns, required, helpers, options.columns)
        if start in (b"PK\x03\x04", b"PK\x05\x06"):
            self._header, self._rows = open_workbook(stream, finder, max_bytes)
        else:
            lines = read_lines(stream, start.startswith(b"\x1f\x8b"), max_bytes, options.encoding)
            self._header, self._rows = open_delimited(lines, finder)
        finder.check(self._header)
        self._finder, self._key = finder, next(iter(required))
        self.summary_count = 0

        positions = self._header.positions
        written = [cell.strip()[:_MAX_HEADING_LENGTH] for cell in self._header.cells[:MAX_COLUMNS]]
        self.headings = {key: written[at] for key, at in positions.items()}
        idle = [
            key for key, (_, beside) in (helpers or {}).items() if beside and not positions.keys() & beside
        ]
        used = {at: finder.names.field_of[key] for key, at in positions.items() if key not in idle}
        self.columns = {written[at]: used[at] for at in sorted(used)}
        self.ignored_columns = [heading for at, heading in enumerate(written) if heading and at not in used]

        self.notes = [
            Fault(line, key, f"The {key} above the header was not read. Give it a column.")
            for line, key in self._header.labels
            if key not in positions and key not in (helpers or {})
        ]

    def __iter__(self) -> Iterator[Row]:
        positions, empty_rows = list(self._header.positions.items()), 0
        for line, raw, problem in self._rows:
            cells, count = {}, len(raw)
            for key, at in positions:
                if (
                    at < count
                    and (text := raw[at].strip())
                    and text not in NO_VALUE
                    and (text[0] not in "'=" or (text := unescape(raw[at])))
                ):
                    cells[key] = text
            key = cells.get(self._key, "")
            if (cells or "".join(raw).strip()) and not self._is_header(line, raw, key):
                if not (label := summary_label(raw, key)):
                    yield Row(line, cells, problem)
                    continue
                self.summary_count += 1
                if len(self.notes) < MAX_LISTED:
                    self.notes.append(Fault(line, "", f"Skipped {label!r}, which is no row of data."))
            if (empty_rows := empty_rows + 1) > MAX_EMPTY_ROWS:
                raise TableTooLarge(f"The file has more than {MAX_EMPTY_ROWS:,} empty rows.")

    def _is_header(self, line: int, raw: list[str], key: str) -> bool:
        """It comes again where files were joined, or at the top of each printed page."""
        if raw == self._header.cells:
            return True
        is_name = key[-1:].isalpha() and self._finder.names.keys(key)
        return bool(is_name) and self._finder.repeats(self._header, line, raw)
