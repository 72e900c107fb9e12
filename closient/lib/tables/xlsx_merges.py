"""Cells that are merged over several rows. A workbook stores the value in the first row only."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from closient.lib.tables.header import RawRow
from closient.lib.tables.limits import TableTooLarge
from closient.lib.tables.xlsx_parts import Parts

MAX_MERGES = 500_000
_MERGE = re.compile(
    rb"""<(?:\w{1,20}:)?mergeCell\s{1,20}ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']"""
)
_LONGEST_TAG = 100


class Merge(NamedTuple):
    first_row: int
    last_row: int
    column: int


@lru_cache(maxsize=1024)
def column_number(letters: str) -> int:
    """From 0, for the column A."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[:4][::-1])) - 1


def filled(rows: Iterable[RawRow], parts: Parts, path: str) -> Iterator[RawRow]:
    """Each row with the values of the merged cells that reach down to it."""
    starting: dict[int, list[Merge]] = {}
    for merge in _merges(parts, path):
        starting.setdefault(merge.first_row, []).append(merge)
    # By column, the last row of the merged cell there, and its value.
    reaching: dict[int, tuple[int, str]] = {}
    for line, cells, problem in rows:
        if reaching:
            reaching = {column: held for column, held in reaching.items() if line <= held[0]}
        for column, (_, text) in reaching.items():
            parts.spend(len(text) + max(column - len(cells), 1))
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = text
        for _, last_row, column in starting.get(line, ()):
            if column < len(cells) and cells[column]:
                reaching[column] = (last_row, cells[column])
        yield line, cells, problem


def _merges(parts: Parts, path: str) -> set[Merge]:
    """A sheet lists them after its rows, so its bytes are searched first. That is quicker than parsing it."""
    found, tail = set(), b""
    for chunk in parts.chunks(path):
        text = tail + chunk
        for letters, first, last in _MERGE.findall(text) if b"mergeCell" in text else ():
            if int(last) > int(first):
                found.add(Merge(int(first), int(last), column_number(letters.decode())))
        if len(found) > MAX_MERGES:
            raise TableTooLarge(f"The sheet has more than {MAX_MERGES:,} merged cells.")
        tail = text[-_LONGEST_TAG:]
    return found
