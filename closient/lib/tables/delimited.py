"""Lines to cells. A stray quote costs at most its own row, where the csv module would eat the next ones."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice

from closient.lib.tables.header import Header, HeaderFinder, RawRow
from closient.lib.tables.limits import MAX_LINES_ABOVE_HEADER, MAX_ROW_CHARACTERS, TableError

SEPARATORS = ",\t;|"
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*\s*', re.IGNORECASE)
_QUOTED_TEXT = re.compile(r'(?:[^"]++|"")*+')
_OPENING = re.compile(' *"')
_CLOSING = re.compile('" *')
_UNCLOSED = 'A cell opens a quote (") that is never closed. Close it, or write a quote inside a cell as "".'
_MAX_LINES_READ_AGAIN = 200_000
_MAX_HEADER_CHARACTERS = 65_536


def open_delimited(lines: Iterator[str], finder: HeaderFinder) -> tuple[Header, Iterator[RawRow]]:
    """The separator is the one under which the header names the most columns."""
    head, size = [], 0
    for line in islice(lines, MAX_LINES_ABOVE_HEADER + 1):
        head.append(line)
        if (size := size + len(line)) > _MAX_HEADER_CHARACTERS:
            break
    declared = _DECLARED.fullmatch(head[0])
    sample = [line[:_MAX_HEADER_CHARACTERS] for line in head]
    found = [
        (header, separator)
        for separator in (declared[1] if declared else SEPARATORS)
        if (header := finder.find(_Splitter(iter(sample), separator).rows()))
    ]
    if not found:
        raise finder.missing()
    header, separator = max(found, key=lambda pair: (len(pair[0].positions), len(pair[0].cells)))
    key = header.positions[next(iter(finder.required))]
    above = header.line - 1
    rows = _Splitter(chain(head[above:], lines), separator, len(header.cells), key).rows(above)
    next(rows)
    return header._replace(above=header.above[bool(declared) :]), rows


class _Splitter:
    def __init__(self, lines: Iterator[str], separator: str, width: int = 0, key: int = 0) -> None:
        self.lines, self.separator, self.width, self.key = lines, separator, width, key
        self.dialect = csv.reader((), delimiter=separator, strict=True, skipinitialspace=True).dialect
        self.put_back: list[str] = []
        self.read_again = 0

    def rows(self, number: int = 0) -> Iterator[RawRow]:
        lines, put_back, separator, width = self.lines, self.put_back, self.separator, self.width
        while line := put_back.pop() if put_back else next(lines, ""):
            number += 1
            if '"' in line:
                cells, more_lines, problem = self._with_quotes(line, number)
            else:
                cells, more_lines, problem = line.rstrip("\r\n").split(separator), 0, ""
            if len(cells) > width and not problem and "".join(cells[width:]).strip():
                problem = (
                    f"The row has {len(cells)} cells, but the header has {width}. "
                    f"Put quotes around a cell that holds {separator!r}."
                )
            elif len(cells) == 1 < width and '"' not in line:
                problem = self._other_separator(line)
            yield number, cells, problem
            number += more_lines

    def _other_separator(self, line: str) -> str:
        other = next((mark for mark in SEPARATORS if line.count(mark) == self.width - 1), None)
        return (
            f"The row's cells are set apart by {other!r}, but the header's by {self.separator!r}."
            if other
            else ""
        )

    def _with_quotes(self, line: str, number: int) -> tuple[list[str], int, str]:
        taken: list[str] = []
        try:
            cells: list[str] | None = next(csv.reader((line,), self.dialect))
        except csv.Error:
            cells = self._scan(line, taken)
        if cells is not None and self.separator != "\t":
            return cells, len(taken), ""
        # Tab-separated files often have no quoting at all, so their quotes may be plain text.
        plain = line.rstrip("\r\n").split(self.separator)
        is_plain = self.separator == "\t" and len(plain) == self.width
        if cells is not None and (len(cells) == self.width or not is_plain):
            return cells, len(taken), ""
        self.put_back.extend(reversed(taken))
        self.read_again += len(taken)
        if self.read_again > _MAX_LINES_READ_AGAIN + number:
            raise TableError(f"Too many quotes are never closed, the latest on line {number}.")
        return plain, 0, "" if is_plain else _UNCLOSED

    def _scan(self, first: str, taken: list[str]) -> list[str] | None:
        """The cells of a row that may span lines, which go into `taken`. None if a quote stays open."""
        cells, line, start, size = list[str](), first, 0, len(first)
        while True:
            if opening := _OPENING.match(line, start):
                parts, position = [], opening.end()
                while (end := _end_of_quoted_text(line, position)) == len(line):
                    parts.append(line[position:])
                    line, position = self.put_back.pop() if self.put_back else next(self.lines, ""), 0
                    taken.append(line)
                    size += len(line)
                    # Several keys in one cell look like rows too, but have no separator after the first.
                    may_be_keys = len(cells) == self.key and self.separator not in parts[0]
                    if (
                        not line
                        or size > MAX_ROW_CHARACTERS
                        or (not may_be_keys and self._is_row(line, first))
                    ):
                        return None
                after = closing.end() if (closing := _CLOSING.match(line, end)) else end
                if line[after : after + 1] in (self.separator, "\r", "\n", ""):
                    cells.append("".join([*parts, line[position:end]]).replace('""', '"'))
                    if not line.startswith(self.separator, after):
                        return cells
                    start = after + 1
                    continue
                if parts:
                    return None
            # No quotes, or quotes that belong to the text, as in: "Best" biscuits
            end = line.find(self.separator, start)
            if end < 0:
                return [*cells, line[start:].rstrip("\r\n")]
            cells.append(line[start:end])
            start = end + 1

    def _is_row(self, line: str, first: str) -> bool:
        """Whether a line inside quotes is plainly a row of its own: its key looks like the one above."""
        cells, above = line.split(self.separator), first.split(self.separator, self.key + 1)
        if not self.width or min(len(cells), len(above)) <= self.key:
            return False
        key, other = cells[self.key].strip(" '\"\r\n"), above[self.key].strip(" '\"\r\n")
        if key.isdigit() and len(key) >= 8 and len(cells) > 1:
            return other.isdigit() or len(cells) == self.width
        alike = len(key) == len(other) and " " not in key and any(map(str.isdigit, key))
        return alike and len(cells) == self.width


def _end_of_quoted_text(line: str, position: int) -> int:
    return found.end() if (found := _QUOTED_TEXT.match(line, position)) else position
