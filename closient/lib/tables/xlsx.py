"""The rows of a workbook, streamed: a sparse sheet costs only its cells, and 000123 keeps its format."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain, islice
from typing import IO, NamedTuple

from closient.lib.tables import xlsx_merges, xlsx_numbers
from closient.lib.tables.cells import NO_RESULT
from closient.lib.tables.header import Header, HeaderFinder, RawRow
from closient.lib.tables.limits import MAX_COLUMNS, MAX_LINES_ABOVE_HEADER, MIB, OptionError, TableError
from closient.lib.tables.xlsx_numbers import Format
from closient.lib.tables.xlsx_parts import DAMAGED, Event, Parts

MAX_SHEETS = 100
MAX_UNPACKED_BYTES = 2048 * MIB
# The same table takes several times more room as XML than as CSV.
XML_OVERHEAD = 6
_MAX_STRINGS_BYTES, _MAX_INDEX_BYTES = 128 * MIB, 16 * MIB
_GENERAL = Format()
_ESCAPE = re.compile("_x(?!0000|[dD][89a-fA-F])([0-9a-fA-F]{4})_")


class Sheet(NamedTuple):
    name: str
    path: str
    is_visible: bool


class Opened(NamedTuple):
    header: Header
    rows: Iterator[RawRow]
    # For a workbook, the name of the sheet that is read, and of the others that are not empty.
    sheet: str = ""
    other_sheets: Sequence[str] = ()


def open_workbook(stream: IO[bytes], finder: HeaderFinder, max_bytes: int | None, wanted: str) -> Opened:
    """The `wanted` sheet, or else the visible one with rows whose header names the most columns."""
    book = _Workbook(Parts(stream, max_bytes * XML_OVERHEAD if max_bytes else MAX_UNPACKED_BYTES))
    opened = [(sheet, book.rows(sheet.path)) for sheet in book.sheets]
    heads = [(sheet, list(islice(rows, MAX_LINES_ABOVE_HEADER + 1)), rows) for sheet, rows in opened]
    names = [sheet.name for sheet, head, _ in heads if head]
    try:
        if wanted and wanted not in names:
            raise OptionError("sheet", f"The workbook has no sheet {wanted[:50]!r} that holds anything.")
        found = []
        for sheet, head, rows in heads:
            is_a_candidate = sheet.name == wanted if wanted else sheet.is_visible
            if is_a_candidate and (header := finder.find(head)):
                below = [row for row in head if row[0] > header.line]
                found.append(((bool(below), len(header.positions)), sheet, header, chain(below, rows)))
        if not found:
            raise finder.missing()
        rank, sheet, header, remaining = max(found, key=lambda one: one[0])
        if rank[0] and len(rivals := [repr(one[1].name) for one in found if one[0] == rank]) > 1:
            raise TableError(
                f"The sheets {' and '.join(rivals)} each hold such a table. Hide all but one, or choose one "
                "with `sheet`."
            )
    except TableError as error:
        error.sheets = names
        raise
    others = [name for name in names if name != sheet.name]
    return Opened(header, xlsx_merges.filled(remaining, book.parts, sheet.path), sheet.name, others)


class _Workbook:
    def __init__(self, parts: Parts) -> None:
        if "xl/workbook.xml" not in parts.entries:
            raise TableError(
                "The file is a zip archive, or an ods, xlsb or Numbers file. Save the table as CSV or xlsx."
            )
        self.parts = parts
        self.epoch = datetime.fromisoformat("1899-12-30")
        self.sheets = list(islice(self._sheets(), MAX_SHEETS + 1))
        if len(self.sheets) > MAX_SHEETS:
            raise TableError(f"The workbook has more than {MAX_SHEETS} sheets.")
        self.formats = dict(enumerate(self._formats()))
        events = parts.events("xl/sharedStrings.xml", _MAX_STRINGS_BYTES)
        self.strings = [_text(events, "/si") for tag, _, _ in events if tag == "si"]

    def _sheets(self) -> Iterator[Sheet]:
        links = self.parts.events("xl/_rels/workbook.xml.rels", _MAX_INDEX_BYTES)
        targets = {link["Id"]: link.get("Target", "") for _, link, _ in links if "Id" in link}
        for tag, given, _ in self.parts.events("xl/workbook.xml", _MAX_INDEX_BYTES):
            if tag == "workbookPr" and given.get("date1904") in ("1", "true"):
                self.epoch = datetime.fromisoformat("1904-01-01")
            elif tag == "sheet":
                target = next((targets.get(v, "") for k, v in given.items() if k.endswith(":id")), "")
                path = target[1:] if target.startswith("/") else f"xl/{target}"
                yield Sheet(given.get("name", "")[:50], path, given.get("state", "visible") == "visible")

    def _formats(self) -> Iterator[Format]:
        """The number format of each cell style."""
        formats, in_cell_styles = xlsx_numbers.built_in_formats(), False
        for tag, given, _ in self.parts.events("xl/styles.xml", _MAX_INDEX_BYTES):
            if tag == "numFmt":
                formats[given.get("numFmtId", "")] = Format.parse(given.get("formatCode", ""))
            elif tag in ("cellXfs", "/cellXfs"):
                in_cell_styles = tag == "cellXfs"
            elif tag == "xf" and in_cell_styles:
                yield formats.get(given.get("numFmtId", ""), _GENERAL)

    def rows(self, path: str) -> Iterator[RawRow]:
        events = self.parts.events(path)
        number, column = 0, -1
        cells: list[str] = []
        try:
            for tag, given, _ in events:
                if tag == "c":
                    column = (
                        xlsx_merges.column_number(given["r"].rstrip("0123456789"))
                        if "r" in given
                        else column + 1
                    )
                    if not len(cells) <= column < MAX_COLUMNS:
                        raise TableError(DAMAGED)
                    if text := self._cell(given, _text(events, "/c", given.get("t") == "inlineStr")):
                        cells += [""] * (column - len(cells))
                        cells.append(text)
                elif tag == "row":
                    number, column, cells = int(given.get("r", number + 1)), -1, []
                elif tag == "/row" and cells:
                    # Padding and shared strings both make a row larger than its XML.
                    self.parts.spend(len(cells) + sum(map(len, cells)))
                    yield number, cells, ""
        except (ValueError, IndexError):
            raise TableError(DAMAGED) from None

    def _cell(self, given: dict[str, str], stored: str) -> str:
        kind, form = given.get("t", "n"), self.formats.get(int(given.get("s", 0)), _GENERAL)
        if stored == NO_RESULT:
            # A formula whose result is the empty text says so by its kind.
            return "" if kind == "str" else stored
        if not stored:
            return ""
        if kind == "n":
            return xlsx_numbers.shown(stored, form, self.epoch)
        if kind == "b":
            return "TRUE" if stored == "1" else "FALSE"
        text = self.strings[int(stored)] if kind == "s" else stored
        return text and xlsx_numbers.with_literals(text, form)


def _text(events: Iterator[Event], until: str, is_inline: bool = True) -> str:
    """The text up to an element's end, without its phonetic guide. A cell may hold it in two forms."""
    parts, value, is_phonetic = [], "", False
    for tag, _, text in events:
        if tag == until:
            break
        if tag == "/v":
            value = text or value
        elif tag == "f":
            value = value or NO_RESULT
        elif tag == "/t" and not is_phonetic:
            parts.append(text)
        elif tag in ("rPh", "/rPh"):
            is_phonetic = tag == "rPh"
    whole = ("".join(parts) or value) if is_inline else (value or "".join(parts))
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), whole) if "_x" in whole else whole
