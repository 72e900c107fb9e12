"""What a reader passes over, or is unsure of, without refusing a row."""

from collections.abc import Iterator
from typing import NamedTuple

_LINES_NAMED = 10


class Fault(NamedTuple):
    line: int
    column: str
    message: str


class Notes:
    """The same words about many lines make one note, so that they cannot crowd the others out."""

    def __init__(self) -> None:
        self._lines: dict[tuple[str, str], list[int]] = {}
        self._counts: dict[tuple[str, str], int] = {}

    def add(self, line: int, column: str, message: str) -> None:
        lines = self._lines.setdefault((column, message), [])
        if len(lines) < _LINES_NAMED:
            lines.append(line)
        self._counts[column, message] = self._counts.get((column, message), 0) + 1

    def __iter__(self) -> Iterator[Fault]:
        for (column, message), lines in self._lines.items():
            more = self._counts[column, message] - len(lines)
            where = f" Lines {', '.join(map(str, lines))}{f' and {more:,} more' if more else ''}."
            yield Fault(lines[0], column, message + where * (len(lines) > 1))
