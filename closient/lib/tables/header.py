"""Finding the header row."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from closient.lib.tables.limits import OptionError, TableError
from closient.lib.tables.names import Columns as Columns
from closient.lib.tables.names import Helpers, Names
from closient.lib.tables.names import simplified as simplified

# A physical line number, the cells, and what is wrong with the row, if anything.
RawRow = tuple[int, list[str], str]

_CODE = re.compile("[0-9]{8}")
_ROW_NUMBER = re.compile("sn|serialno")
_IDENTIFIER = re.compile(r"(?i)(?:\b|_)(?:u?id|uuid|code|identifier|imei)\b")
_MAX_SHOWN = 30


class Header(NamedTuple):
    line: int
    cells: list[str]
    positions: dict[str, int]
    # Lines such as "Lot: L7" above it, each with its number and its field.
    labels: Sequence[tuple[int, str]] = ()
    # The filled cells of each line above it.
    above: Sequence[tuple[int, list[str]]] = ()

    def refuse_duplicates(self, settled: Collection[int] = ()) -> None:
        """`settled` are the places that the sender's mapping tells apart."""
        names = [simplified(cell) or cell for cell in self.cells]
        for position in self.positions.values():
            if position not in settled and names.count(names[position]) > 1:
                raise TableError(
                    f"The header on line {self.line} has the column {self.cells[position].strip()!r} "
                    "more than once. Remove or rename all but one."
                )


class HeaderFinder:
    def __init__(
        self,
        columns: Columns,
        required: Collection[str],
        helpers: Helpers | None = None,
        mapping: Mapping[str, str] | None = None,
    ) -> None:
        self.columns, self.required = columns, required
        self.names = Names(columns, helpers or {}, mapping or {})
        # The row that came nearest to being a header, and how near.
        self.nearest: list[str] = []
        self.nearness = (False, 0, 0)

    def find(self, rows: Iterable[RawRow]) -> Header | None:
        """The row that names the most columns, the required ones among them, and is no row of data."""
        best, widest, sample = None, 0, list(rows)
        labels: list[tuple[int, str]] = []
        for (line, cells, _), (_, below, _) in pairwise([*sample, (0, [], "")]):
            if not (filled := [text for cell in cells if (text := cell.strip())]):
                continue
            is_first, widest = len(filled) > widest, max(widest, len(filled))
            # GS1's bare 21, 10 and 17 are headings only at the top of a table, and with no value beside them.
            bare_numbers = is_first and not any(self._is_value(text, True) for text in filled)
            bare_numbers &= not all(len(cell) < 3 and cell.isdigit() for cell in below or [""])
            header = Header(line, cells, self.names.positions(cells, bare_numbers), tuple(labels))
            label = filled[0].partition(":")
            if len(filled) + bool(label[2]) == 2 and self._is_value(label[2] or filled[1]):
                labels += [(line, key) for key in self.names.keys(label[0])]
            is_data = bool(header.positions) and self._is_data(header, is_first, sample)
            if (nearness := (not is_data, len(header.positions), len(filled))) > self.nearness and (
                is_first or header.positions
            ):
                self.nearest, self.nearness = filled, nearness
            # Under a header of several columns, a row that is no wider is data, whatever its words.
            if best and not is_first and line > best.line + 1 and sum(map(bool, best.cells)) == widest > 2:
                continue
            if not is_data and self._is_whole(header) and (best is None or self._beats(header, best)):
                best = header
        if best is None:
            return None
        self._refuse_row_numbers(best, [cells for line, cells, _ in sample if line > best.line])
        above = [
            (line, [c.strip() for c in cells if c.strip()]) for line, cells, _ in sample if line < best.line
        ]
        return best._replace(above=[(line, cells) for line, cells in above if cells])

    def _refuse_row_numbers(self, header: Header, below: list[list[str]]) -> None:
        """In many countries S/N heads the rows' own numbers."""
        first, *others = header.cells
        is_numbering = _ROW_NUMBER.fullmatch(simplified(first)) and not self.names.mapped([first])
        if is_numbering and [cells[0].strip() for cells in below[:3]] == ["1", "2", "3"]:
            unknown = [text for text in others if _IDENTIFIER.search(text) and not self.names.keys(text)]
            if unknown and (key := next(iter(self.required))) and header.positions[key] == 0:
                raise TableError(
                    f"{first.strip()!r} counts the rows, so {unknown[0].strip()[:50]!r} may be the {key}. "
                    "Say which in `columns`."
                )

    def _is_whole(self, header: Header) -> bool:
        has_required = all(key in header.positions for key in self.required)
        return has_required and len(self.names.mapped(header.cells)) == len(self.names.mapping)

    def _beats(self, header: Header, best: Header) -> bool:
        """If labels and field names are on two lines, the second one is the header."""
        is_second = header.line == best.line + 1 and len(best.positions) > 1
        return self._merit(header) > self._merit(best) or (is_second and header.positions == best.positions)

    def _merit(self, header: Header) -> tuple[int, bool]:
        """The line "Serial: AB1" gives way to a header that names as many columns."""
        filled = [text for cell in header.cells if (text := cell.strip())]
        is_label = len(filled) == 2 and len(header.positions) == 1 and filled[0].endswith(":")
        return len(header.positions), not is_label

    def _is_value(self, text: str, bare_numbers: bool = False) -> bool:
        return sum(map(str.isdigit, text[:100])) * 3 >= len(text) and not self.names.keys(text, bare_numbers)

    def _is_data(self, header: Header, is_first: bool, sample: Sequence[RawRow]) -> bool:
        """Whether the names in this row are values, as EAN is in a column that tells the kind of code."""
        places = set(header.positions.values())
        others = [text for at, cell in enumerate(header.cells) if at not in places and (text := cell.strip())]
        values = [text for text in others if self._is_value(text)]
        has_code = any(map(_CODE.search, values))
        if is_first:
            return has_code and len(places) == 1
        if has_code or len(values) >= len(places):
            return True
        key = next(iter(self.required))
        at = header.positions.get(key, min(places))
        return any(
            cells[at : at + 1] == header.cells[at : at + 1]
            and cells != header.cells
            and (len(places) == 1 or len(cells) == len(header.cells) > len(places))
            for _, cells, _ in sample
        )

    def repeats(self, header: Header, line: int, cells: list[str]) -> bool:
        """Whether a row is the header again, as where files were joined. Raises if its columns moved."""
        positions = self.names.positions(cells, False)
        if positions.keys() != header.positions.keys():
            return False
        if positions != header.positions:
            raise TableError(f"Line {line} is a second header, in another order. Send each table by itself.")
        return len(positions) > 1 or simplified("".join(cells)) == simplified("".join(header.cells))

    def check(self, header: Header) -> None:
        """Refuse a header that leaves a choice between two columns."""
        mapped = self.names.mapped(header.cells)
        header.refuse_duplicates([places[0] for places in mapped.values() if len(places) == 1])
        for heading, places in mapped.items():
            if (field := self.names.mapping[heading]) and places[0] not in header.positions.values():
                raise OptionError("columns", f"{heading[:50]!r} is the second column for {field}.")
        chosen = {place for places in mapped.values() for place in places}
        for key, at in header.positions.items():
            rank = self.names.keys(header.cells[at]).get(key)
            if key in self.required and at not in chosen and rank is not None:
                for place, cell in enumerate(header.cells):
                    if place != at and place not in chosen and self.names.keys(cell).get(key) == rank:
                        raise TableError(
                            f"Both {header.cells[at].strip()!r} and {cell.strip()!r} may be the {key}. "
                            "Say which in `columns`."
                        )

    def missing(self) -> TableError:
        if not self.nearest:
            return TableError("The file is empty.")
        seen = ", ".join(repr(text[:50]) for text in self.nearest[:_MAX_SHOWN])
        if len(self.nearest) > _MAX_SHOWN:
            seen += f" and {len(self.nearest) - _MAX_SHOWN:,} more"
        found = self.names.mapped(self.nearest)
        if absent := [heading for heading in self.names.mapping if heading not in found]:
            return OptionError(
                "columns", f"The file has no column {absent[0][:50]!r}. Its columns are {seen}."
            )
        has = self.names.positions(self.nearest, False)
        lacking = [key for key in self.required if key not in has] or self.required
        wanted = " and ".join(
            f"a {key} column" + (f" (or {', '.join(self.columns[key][:5])})" if self.columns[key] else "")
            for key in lacking
        )
        return TableError(
            f"The file needs a header row with {wanted}, but has no {' or '.join(lacking)} column. "
            f"Its columns are {seen}. Rename one, or give it its field in `columns`."
        )
