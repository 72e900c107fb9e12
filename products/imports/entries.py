"""Rows to checked product values. Nothing here touches the database."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from pydantic import ValidationError

from closient.lib.tables import Fault as Fault
from closient.lib.tables import Notes, Row, check_not_failed
from closient.lib.tables.cells import DateCell
from closient.lib.web.metadata import MetadataChanges
from products.fields import AMOUNTS, BLANK, DECLARED, GROUPS, Descriptive, Values
from products.imports.allergens import is_tag, read_allergens
from products.imports.barcodes import BarcodeColumn
from products.imports.cells import read_country, read_measure, read_metadata
from products.imports.columns import EXPORTED, UNITS
from products.imports.layouts import Cells, Layout
from products.labels import ALLERGENS

_READERS: dict[str, Callable[[str], object]] = {"country_of_origin": read_country, "metadata": read_metadata}
# A spreadsheet takes a size such as 1/2 or 6-12 for a date.
_SHORT_TEXTS = {"net_content", *AMOUNTS}
_LAST_WORD = re.compile(r"([a-z]+)\W*$")


@dataclass(slots=True)
class Entry:
    """`values` are the good cells and `faults` the bad. Without a GTIN or a fault, a row is no product."""

    line: int
    gtin: str = ""
    values: Values = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    notes: list[Fault] = field(default_factory=list)
    cells: Cells = field(default_factory=dict)

    def as_read(self) -> Values:
        """Each value as it was understood, or else as it was written."""
        read = self.cells | self.values | ({"gtin": self.gtin} if self.gtin else {})
        return {name: read[name] for name in EXPORTED if name in read}

    def refuse(self, column: str, message: object) -> None:
        self.faults.append(Fault(self.line, column, str(message)))
        for name in GROUPS.get(column, (column,)):
            self.values.pop(name, None)


class _Checked(Descriptive):
    metadata: MetadataChanges = None


class EntryReader:
    def __init__(self, headings: Mapping[str, str]) -> None:
        self.headings, self.notes = headings, Notes()
        self.layout = Layout(headings, self.notes)
        self.heading_units = {
            amount: found[1]
            for amount, units in UNITS.items()
            if (found := _LAST_WORD.search(headings.get(amount, "").lower())) and found[1] in units
        }

    def read(self, rows: Sequence[Row]) -> Iterator[Entry]:
        """The barcodes of these rows are judged together. A long file comes in several parts, in order."""
        completed = [None if row.problem else self.layout.complete(row.line, row.cells) for row in rows]
        written = [cells["gtin"] for cells in completed if cells and "gtin" in cells]
        barcodes = BarcodeColumn(self.headings["gtin"], written)
        for row, cells in zip(rows, completed, strict=True):
            entry = Entry(row.line, cells=row.cells)
            if row.problem:
                entry.refuse("", row.problem)
            elif cells is not None:
                self._identify(entry, cells, barcodes)
                if entry.gtin:
                    _read_values(entry, cells, self.heading_units)
                    _validate(entry)
                    self._note_unused(entry, cells)
            yield entry

    def _identify(self, entry: Entry, cells: Cells, barcodes: BarcodeColumn) -> None:
        if "gtin" not in cells:
            entry.refuse("gtin", "The row has no GTIN.")
            return
        try:
            entry.gtin, doubt = barcodes.read(cells["gtin"])
        except ValueError as error:
            entry.refuse("gtin", error)
            return
        if doubt:
            self.notes.add(entry.line, "gtin", doubt)

    def _note_unused(self, entry: Entry, cells: Cells) -> None:
        explained = entry.values.keys() | {note.column for note in entry.notes}
        for name in () if entry.faults else sorted((BLANK.keys() & cells.keys()) - explained):
            why = (
                "It is a unit with no amount"
                if name in AMOUNTS.values()
                else "It says nothing, as 0 or unknown"
            )
            self.notes.add(entry.line, name, f"{self.headings.get(name, name)!r} was not stored. {why}.")


def _read_values(entry: Entry, cells: Cells, heading_units: Mapping[str, str]) -> None:
    values = entry.values
    values.update(
        {name: str(text) for name, text in cells.items() if text and (name in BLANK or name in _READERS)}
    )
    for name, text in list(values.items()):
        try:
            if isinstance(cells[name], DateCell) and name in _SHORT_TEXTS:
                raise ValueError(f"A spreadsheet has turned this into the date {text}. Format it as Text.")
            if name in _READERS:
                values[name] = _READERS[name](text)
            elif name not in AMOUNTS:
                check_not_failed(text)
            else:
                _read_amount(values, name, heading_units.get(name, ""))
        except ValueError as error:
            entry.refuse(name, error)
    for name in DECLARED:
        if name in values:
            _read_declared(entry, name)
    for amount, unit in AMOUNTS.items():
        # People fill a unit column all the way down.
        if unit in values and amount not in values:
            del values[unit]


def _read_declared(entry: Entry, column: str) -> None:
    """An unknown name is a fault, but the known ones stay for a loader that keeps the row."""
    try:
        ids, unknown = read_allergens(entry.values.pop(column))
    except ValueError as error:
        entry.refuse(column, error)
        return
    if ids is not None:
        entry.values[column] = ids
    for name in unknown:
        message = f"{name[:50]!r} is no allergen that we know."
        if is_tag(name):
            entry.notes.append(Fault(entry.line, column, f"{message} It was left out."))
        else:
            entry.faults.append(Fault(entry.line, column, f"{message} The ids are {', '.join(ALLERGENS)}."))


def _read_amount(values: Values, amount: str, heading_unit: str) -> None:
    number, written = read_measure(values.pop(amount))
    # Shops export 0 for "not measured".
    if number:
        values[amount] = number
        if unit := written or values.get(AMOUNTS[amount]) or heading_unit:
            values[AMOUNTS[amount]] = UNITS[amount].get(unit.lower(), unit)


def _validate(entry: Entry) -> None:
    try:
        entry.values = _Checked.model_validate(entry.values).given()
    except ValidationError as error:
        for item in error.errors():
            entry.refuse(str(item["loc"][0]), item["msg"].removeprefix("Value error, "))
        _validate(entry)
