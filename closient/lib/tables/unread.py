"""The parts of a table that are not read: other sheets, lines above the header, and columns."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from string import ascii_uppercase

from closient.lib.dates import readings_of
from closient.lib.tables.cells import NO_VALUE, DateCell, NumberCell
from closient.lib.tables.header import Header
from closient.lib.tables.limits import MAX_COLUMNS
from closient.lib.tables.notes import Fault

# How `columns` names a column that has no heading.
UNHEADED = re.compile(r"\(column ([A-Z]{1,3})\)")
_SAMPLE = 20
_LONGEST_QUOTED = 300
# The day numbers of the years 2009 to 2050.
_DAY_NUMBER = re.compile("(?:4[0-9]|5[0-4])[0-9]{3}")


def unheaded_name(place: int) -> str:
    letters = ""
    while place >= 0:
        place, letter = divmod(place, len(ascii_uppercase))
        letters, place = ascii_uppercase[letter] + letters, place - 1
    return f"(column {letters})"


@dataclass
class UnreadColumn:
    name: str
    has_heading: bool
    first_line: int
    sample: list[str] = field(default_factory=list)

    @property
    def holds_dates(self) -> bool:
        dates = [text for text in self.sample if _may_be_a_date(text)]
        return len(dates) * 2 > len(self.sample)


def _may_be_a_date(text: str) -> bool:
    if isinstance(text, DateCell) or _DAY_NUMBER.fullmatch(text):
        return True
    is_a_month = re.fullmatch("(?:0[1-9]|1[0-2]|[A-Za-z]{3})[/-][2-4][0-9]", text)
    return bool(is_a_month or readings_of(text[:50])) and not (isinstance(text, NumberCell) and "." in text)


class UnreadColumns:
    """Watches the rows for values in the columns that nothing reads."""

    def __init__(self, headings: Sequence[str], used: Collection[int]) -> None:
        self.headings, self.used = headings, used
        self.found: dict[int, UnreadColumn] = {}
        self._watched = [place for place in range(len(headings)) if place not in used]
        self._width = len(headings)

    def see(self, line: int, cells: Sequence[str]) -> None:
        count = min(len(cells), MAX_COLUMNS)
        if count > self._width:
            self._watched += [place for place in range(self._width, count) if place not in self.used]
            self._width = count
        for place in [place for place in self._watched if place < count and cells[place]]:
            text = cells[place] if type(cells[place]) is not str else cells[place].strip()
            if text and text not in NO_VALUE:
                heading = self.headings[place] if place < len(self.headings) else ""
                new = UnreadColumn(heading or unheaded_name(place), bool(heading), line)
                self.found.setdefault(place, new).sample.append(text)
                if len(self.found[place].sample) == _SAMPLE:
                    self._watched.remove(place)

    def columns(self) -> list[UnreadColumn]:
        return [self.found[place] for place in sorted(self.found)]


def notes_of(header: Header, columns: Sequence[UnreadColumn], other_sheets: Sequence[str]) -> Iterator[Fault]:
    for name in other_sheets:
        yield Fault(header.line, "", f"The sheet {name!r} was not read. To read it, choose it with `sheet`.")
    for line, cells in header.above:
        yield Fault(
            line, "", f"This line is above the header, and was not read: {_quoted(' | '.join(cells))}."
        )
    if headed := [repr(column.name) for column in columns if column.has_heading]:
        told = f"{'These columns were' if headed[1:] else 'This column was'} not read: {', '.join(headed)}."
        yield Fault(header.line, "", told)
    for column in columns:
        if not column.has_heading:
            letters = column.name.strip("()").removeprefix("column ")
            told = (
                f"Column {letters} has no heading, and was not read. "
                f"It starts with {_quoted(column.sample[0])}."
            )
            yield Fault(
                column.first_line, "", f"{told} Give it a heading, or map {column.name!r} in `columns`."
            )


def _quoted(text: str) -> str:
    return repr(text[:_LONGEST_QUOTED] + "…" * (len(text) > _LONGEST_QUOTED))
