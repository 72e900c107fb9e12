"""One reader for every kind of table file."""

from collections.abc import Collection, Iterator
from typing import IO, NamedTuple

from closient.lib.tables.cells import NO_VALUE, unescape
from closient.lib.tables.delimited import open_delimited
from closient.lib.tables.header import HeaderFinder
from closient.lib.tables.limits import (
    MAX_COLUMNS,
    MAX_EMPTY_ROWS,
    MAX_LISTED,
    OptionError,
    TableError,
    TableTooLarge,
)
from closient.lib.tables.lines import read_lines
from closient.lib.tables.names import Columns, Helpers
from closient.lib.tables.notes import Fault as Fault
from closient.lib.tables.options import NO_OPTIONS, Options
from closient.lib.tables.summaries import summary_label
from closient.lib.tables.unread import UNHEADED, UnreadColumn, UnreadColumns, notes_of, unheaded_name
from closient.lib.tables.xlsx import Opened, open_workbook
from closient.lib.tables.xlsx_merges import column_number

_MAX_HEADING_LENGTH = 255


class Row(NamedTuple):
    """`cells` holds the known columns that are not empty. With a `problem`, they cannot be trusted."""

    line: int
    cells: dict[str, str]
    problem: str


class Table:
    """Iterates once over the rows of data. Opening and iterating both raise TableError.

    `headings` gives the file's own name for each column that it has. For a report, `columns` gives the field
    of each heading that is used, and `ignored_columns` the other headings. Once it has been iterated,
    `notes` names all that was not read, and `summary_count` is the number of rows of totals.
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
        by_heading = {name: field for name, field in options.columns.items() if not UNHEADED.fullmatch(name)}
        finder = HeaderFinder(columns, required, helpers, by_heading)
        if start in (b"PK\x03\x04", b"PK\x05\x06"):
            opened = open_workbook(stream, finder, max_bytes, options.sheet)
        elif options.sheet:
            raise OptionError("sheet", "Only a workbook has sheets, and this file is text.")
        else:
            lines = read_lines(stream, start.startswith(b"\x1f\x8b"), max_bytes, options.encoding)
            opened = Opened(*open_delimited(lines, finder))
        self._header, self._rows, self.sheet, self.other_sheets = opened
        finder.check(self._header)
        self._finder, self._key = finder, next(iter(required))
        self.summary_count = 0

        written = [cell.strip()[:_MAX_HEADING_LENGTH] for cell in self._header.cells[:MAX_COLUMNS]]
        unheaded = _unheaded(options, columns)
        positions = {key: at for key, at in self._header.positions.items() if at not in unheaded}
        self._positions = positions = positions | {field: at for at, field in unheaded.items() if field}
        names = dict(enumerate(written)) | {at: unheaded_name(at) for at in unheaded}
        self.headings = {key: names[at] for key, at in positions.items()}
        idle = [
            key for key, (_, beside) in (helpers or {}).items() if beside and not positions.keys() & beside
        ]
        used = {at: finder.names.field_of[key] for key, at in positions.items() if key not in idle}
        self.columns = {names[at]: used[at] for at in sorted(used)}
        self.ignored_columns = [name for at, name in sorted(names.items()) if name and at not in used]
        # A column that the sender has said to ignore needs no note.
        declined = {at for places in finder.names.mapped(written).values() for at in places}
        self._unread = UnreadColumns(written, {*used, *declined, *unheaded})

        self._notes = [
            Fault(line, key, f"The {key} above the header was not read. Give it a column.")
            for line, key in self._header.labels
            if key not in positions and key not in (helpers or {})
        ]

    @property
    def unread_columns(self) -> list[UnreadColumn]:
        """Those that hold anything."""
        return self._unread.columns()

    @property
    def notes(self) -> list[Fault]:
        labelled = {note.line for note in self._notes}
        header = self._header._replace(above=[one for one in self._header.above if one[0] not in labelled])
        return [*notes_of(header, self.unread_columns, self.other_sheets), *self._notes]

    def __iter__(self) -> Iterator[Row]:
        positions, empty_rows = list(self._positions.items()), 0
        for line, raw, problem in self._rows:
            cells, count = {}, len(raw)
            for key, at in positions:
                if (
                    at < count
                    and (text := raw[at].strip())
                    and text not in NO_VALUE
                    and (text[0] not in "'=" or (text := unescape(raw[at])))
                ):
                    # A workbook's date or number keeps its type.
                    cells[key] = text if type(raw[at]) is str else raw[at]
            key = cells.get(self._key, "")
            if (cells or "".join(raw).strip()) and not self._is_header(line, raw, key):
                if not (label := summary_label(raw, key)):
                    if not problem:
                        self._unread.see(line, raw)
                    yield Row(line, cells, problem)
                    continue
                self.summary_count += 1
                if len(self._notes) < MAX_LISTED:
                    self._notes.append(Fault(line, "", f"Skipped {label!r}, which is no row of data."))
            if (empty_rows := empty_rows + 1) > MAX_EMPTY_ROWS:
                raise TableTooLarge(f"The file has more than {MAX_EMPTY_ROWS:,} empty rows.")

    def _is_header(self, line: int, raw: list[str], key: str) -> bool:
        """Whether the row repeats the header, as it does in joined files and on printed pages."""
        if raw == self._header.cells:
            return True
        is_name = key[-1:].isalpha() and self._finder.names.keys(key)
        return bool(is_name) and self._finder.repeats(self._header, line, raw)


def _unheaded(options: Options, columns: Columns) -> dict[int, str]:
    """By place, the fields that the sender has given to columns by their letters."""
    found = {}
    for name, field in options.columns.items():
        if letters := UNHEADED.fullmatch(name):
            if field and field not in columns:
                raise OptionError("columns", f"{field[:50]!r} is not a field.")
            found[column_number(letters[1])] = field
    return found
