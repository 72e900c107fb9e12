"""The rows of a workbook, streamed: a sparse sheet costs only its cells, and 000123 keeps its format."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from itertools import chain, islice
from typing import IO

from closient.lib.tables import xlsx_numbers
from closient.lib.tables.header import Header, HeaderFinder, RawRow
from closient.lib.tables.limits import MAX_COLUMNS, MAX_LINES_ABOVE_HEADER, MIB, TableError
from closient.lib.tables.xlsx_parts import DAMAGED, Event, Parts

MAX_SHEETS = 100
MAX_UNPACKED_BYTES = 2048 * MIB
# The same table takes several times more room as XML than as CSV.
XML_OVERHEAD = 6
_MAX_STRINGS_BYTES, _MAX_INDEX_BYTES = 128 * MIB, 16 * MIB
_ESCAPE = re.compile("_x(?!0000|[dD][89a-fA-F])([0-9a-fA-F]{4})_")


def open_workbook(
    stream: IO[bytes], finder: HeaderFinder, max_bytes: int | None
) -> tuple[Header, Iterator[RawRow]]:
    """The visible sheet whose header names the most columns, and has rows under it."""
    book = _Workbook(Parts(stream, max_bytes * XML_OVERHEAD if max_bytes else MAX_UNPACKED_BYTES))
    found = []
    for name, path in book.sheets:
        rows = book.rows(path)
        head = list(islice(rows, MAX_LINES_ABOVE_HEADER + 1))
        if header := finder.find(head):
            below = [row for row in head if row[0] > header.line]
            found.append(((bool(below), len(header.positions)), name, header, chain(below, rows)))
    if not found:
        raise finder.missing()
    rank, _, header, remaining = max(found, key=lambda sheet: sheet[0])
    if rank[0] and len(rivals := [repr(sheet[1]) for sheet in found if sheet[0] == rank]) > 1:
        raise TableError(f"The sheets {' and '.join(rivals)} each hold such a table. Hide all but one.")
    return header, remaining


class _Workbook:
    def __init__(self, parts: Parts) -> None:
        if "xl/workbook.xml" not in parts.entries:
            raise TableError(
                "The file is a zip archive, or an ods, xlsb or Numbers file. Save the table as CSV or xlsx."
            )
        self.parts = parts
        self.epoch = datetime.fromisoformat("1899-12-30")
        self.sheets = list(islice(self._visible_sheets(), MAX_SHEETS + 1))
        if len(self.sheets) > MAX_SHEETS:
            raise TableError(f"The workbook has more than {MAX_SHEETS} sheets.")
        self.patterns = dict(enumerate(self._patterns()))
        events = parts.events("xl/sharedStrings.xml", _MAX_STRINGS_BYTES)
        self.strings = [_text(events, "/si") for tag, _, _ in events if tag == "si"]

    def _visible_sheets(self) -> Iterator[tuple[str, str]]:
        links = self.parts.events("xl/_rels/workbook.xml.rels", _MAX_INDEX_BYTES)
        targets = {link["Id"]: link.get("Target", "") for _, link, _ in links if "Id" in link}
        for tag, given, _ in self.parts.events("xl/workbook.xml", _MAX_INDEX_BYTES):
            if tag == "workbookPr" and given.get("date1904") in ("1", "true"):
                self.epoch = datetime.fromisoformat("1904-01-01")
            elif tag == "sheet" and given.get("state", "visible") == "visible":
                target = next((targets.get(v, "") for k, v in given.items() if k.endswith(":id")), "")
                yield given.get("name", "")[:50], target[1:] if target.startswith("/") else f"xl/{target}"

    def _patterns(self) -> Iterator[str]:
        """The number format of each cell style."""
        formats, in_cell_styles = dict(xlsx_numbers.BUILT_IN), False
        for tag, given, _ in self.parts.events("xl/styles.xml", _MAX_INDEX_BYTES):
            if tag == "numFmt":
                formats[given.get("numFmtId", "")] = xlsx_numbers.essence(given.get("formatCode", ""))
            elif tag in ("cellXfs", "/cellXfs"):
                in_cell_styles = tag == "cellXfs"
            elif tag == "xf" and in_cell_styles:
                yield formats.get(given.get("numFmtId", ""), "")

    def rows(self, path: str) -> Iterator[RawRow]:
        events = self.parts.events(path)
        number, column = 0, -1
        cells: list[str] = []
        try:
            for tag, given, _ in events:
                if tag == "c":
                    column = _column(given["r"].rstrip("0123456789")) if "r" in given else column + 1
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
        kind = given.get("t", "n") if stored else ""
        if kind == "n":
            return xlsx_numbers.shown(stored, self.patterns.get(int(given.get("s", 0)), ""), self.epoch)
        if kind == "b":
            return "TRUE" if stored == "1" else "FALSE"
        return self.strings[int(stored)] if kind == "s" else stored


def _text(events: Iterator[Event], until: str, is_inline: bool = True) -> str:
    """The text up to an element's end, without its phonetic guide. A cell may hold it in two forms."""
    parts, value, is_phonetic = [], "", False
    for tag, _, text in events:
        if tag == until:
            break
        if tag == "/v":
            value = text
        elif tag == "/t" and not is_phonetic:
            parts.append(text)
        elif tag in ("rPh", "/rPh"):
            is_phonetic = tag == "rPh"
    whole = ("".join(parts) or value) if is_inline else (value or "".join(parts))
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), whole) if "_x" in whole else whole


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[:4][::-1])) - 1
