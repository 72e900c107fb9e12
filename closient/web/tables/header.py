"""Finding the header row, and which column is which."""

import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from closient.web.tables.limits import MAX_COLUMNS, TableError

# Each column's accepted names, best first. The column's own name comes before them all.
Columns = Mapping[str, Sequence[str]]
# A physical line number, the cells, and what is wrong with the row, if anything.
RawRow = tuple[int, list[str], str]

_MAX_NAME_LENGTH = 100


def simplified(name: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name[:_MAX_NAME_LENGTH]).casefold()))


class Header(NamedTuple):
    line: int
    cells: list[str]
    positions: dict[str, int]

    def refuse_duplicates(self) -> None:
        names = [simplified(cell) for cell in self.cells]
        for position in self.positions.values():
            if names.count(names[position]) > 1:
                raise TableError(
                    f"The header on line {self.line} has the column {self.cells[position].strip()!r} "
                    "more than once. Remove or rename all but one."
                )


class HeaderFinder:
    def __init__(self, columns: Columns, required: Collection[str]) -> None:
        self.columns, self.required = columns, required
        self.names = {key: [simplified(name) for name in (key, *names)] for key, names in columns.items()}
        self.known = {name for names in self.names.values() for name in names}
        self.first_row = ""

    def find(self, rows: Iterable[RawRow]) -> Header | None:
        """The row that names the most columns, the required ones among them."""
        best = None
        for line, cells, _ in rows:
            self.first_row = self.first_row or ", ".join(filter(None, map(str.strip, cells)))[:120]
            positions = self._positions(cells)
            if all(key in positions for key in self.required) and (
                best is None or len(positions) > len(best.positions)
            ):
                best = Header(line, cells, positions)
        return best

    def _positions(self, cells: list[str]) -> dict[str, int]:
        found = {simplified(cell): place for place, cell in enumerate(cells[:MAX_COLUMNS]) if cell}
        if self.known.isdisjoint(found):
            return {}
        matches = {key: [found[n] for n in names if n in found] for key, names in self.names.items()}
        return {key: places[0] for key, places in matches.items() if places}

    def missing(self) -> TableError:
        if not self.first_row:
            return TableError("The file is empty.")
        wanted = " and ".join(
            f"a {key} column" + (f" (or {', '.join(self.columns[key][:5])})" if self.columns[key] else "")
            for key in self.required
        )
        return TableError(f"The file needs a header row with {wanted}, but starts with {self.first_row!r}.")
