"""Reads serials from a table."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import lru_cache
from itertools import islice

from closient.gs1 import check_lot, check_serial
from closient.lib.tables import (
    PREVIEW_ROWS,
    CodeColumn,
    Columns,
    DateColumn,
    Fault,
    Notes,
    Row,
    Table,
    spellings,
)
from products.imports.barcodes import read_gtin
from resolver.decisions.policy import Policy
from resolver.goods.registry import shorthand
from resolver.goods.registry.habits import Habits
from resolver.goods.registry.issuing import Issued, check_format

_NUMBER = "number|no|id|code|nr|num|numbers|nummer|ref|name|"
_WHOSE = "|production|manufacturing|mfg|manufacturer|product|item|supplier|vendor"
_DAY = "date||dt|on|at|month|date utc|utc|date time|17"
COLUMNS: Columns = {
    "serial": [
        *spellings("|unit|item|product|device", "serial", _NUMBER),
        *spellings("serials|sn|ai 21|21|seriennummer|serien nr|serienummer|numer seryjny|numero seriale"),
        *spellings("sernr|matricola|seriale|ai 21 serial|21 serial|serial 21|serial number 21"),
        *spellings("numéro|número|no|n|num", "de série|série|di serie"),
    ],
    "lot": [
        *spellings(_WHOSE, "lot|batch", _NUMBER),
        *spellings("batch lot|lot batch|charge|chargen|los|lote|lotto|partij", _NUMBER),
        *spellings("ai 10|10|partia|nr partii|numer partii|nr serii|numer serii|charg|ch b|sats|satsnummer"),
        *spellings("ai 10|10", "lot|batch"),
        *spellings("lot|batch", "|number", "10"),
        *spellings("numéro|número|no|n|num|code|código", "de lot|lot|de lote|lote|di lotto|lotto"),
    ],
    "expiry": [
        *spellings(
            "|product|item|lot|batch|shelf life|ai 17|17", "expiry|expiration|expires|expire|exp", _DAY
        ),
        *spellings("use by|ai 17|17|use by date|use before|date of expiry|date of expiration"),
        *spellings("best before|best by|best before end|bbd|bbe|bb|sled|sled bbd|valid until", "|date"),
        *spellings("verfallsdatum|verfalldatum|verfall|ablaufdatum|mhd|mindesthaltbarkeitsdatum|haltbar bis"),
        *spellings(
            "date de péremption|date d'expiration|péremption|dlc|ddm|dluo|date limite de consommation"
        ),
        *spellings("|fecha de|data de|data di", "caducidad|vencimiento|validade|scadenza"),
        *spellings("tht|vervaldatum|houdbaarheidsdatum|data ważności|termin ważności|utgångsdatum|bäst före"),
        *spellings("tht datum|tgt|bäst före datum|bäst före dag|sista förbrukningsdag|scad|vfdat|mhd datum"),
        *spellings("data przydatności|termin przydatności|verwendbar bis|consumo preferente|fecha caducidad"),
    ],
    "gtin": [
        *spellings("gtin 14|gtin 13|barcode|ean|upc|product code|ai 01|01"),
        *spellings("|product|item", "gtin|ean|upc|barcode", "|12|13|14|code|number"),
    ],
}
REQUIRED = ["serial"]

_gtin = lru_cache(maxsize=1024)(read_gtin)


class SerialReader:
    """`rows` gives the rows from their start each time. `policy_for` raises ValueError to refuse a GTIN.

    A cell that only its whole column can settle makes it read the rows once more.
    """

    def __init__(
        self, table: Table, rows: Callable[[], Iterable[Row]], gtin: str, policy_for: Callable[[str], Policy]
    ) -> None:
        self.rows, self.gtin, self.policy_for = rows, gtin, policy_for
        self.codes = {name: CodeColumn(is_of_a_workbook=bool(table.sheet)) for name in ("serial", "lot")}
        self.dates, self.has_seen_all = DateColumn(table.headings.get("expiry", "")), False
        self._notes, self._habits = Notes(), Habits()

    def __iter__(self) -> Iterator[tuple[str, Issued] | Fault]:
        self._notes, self._habits = Notes(), Habits()
        for line, cells, problem in self.rows():
            column = "gtin"
            try:
                if problem:
                    column = "serial"
                    raise ValueError(problem)
                gtin = self._product(cells.get("gtin", ""))
                policy = self.policy_for(gtin)
                column = "serial"
                serial, doubts = self._code("serial", cells.get("serial", ""))
                doubts = doubts or shorthand.doubt_of(serial)
                check_format(policy, check_serial(serial))
                column = "lot"
                lot, lot_doubts = self._code("lot", cells.get("lot", ""))
                lot = lot and check_lot(lot)
                column = "expiry"
                expiry, date_doubts = self._date(cells["expiry"]) if "expiry" in cells else (None, "")
            except ValueError as error:
                yield Fault(line, column, str(error))
                continue
            for column, doubt in (("serial", doubts), ("lot", lot_doubts), ("expiry", date_doubts)):
                if doubt:
                    self._notes.add(line, column, doubt)
            self._habits.see(line, issued := Issued(serial, lot, expiry))
            yield gtin, issued

    def notes(self, table: Table) -> list[Fault]:
        """Once it has been iterated. `table` is a reading that has reached its end."""
        dated = [] if "expiry" in table.headings else [one for one in table.unread_columns if one.holds_dates]
        told = (
            "No expiry was read, but {!r} holds dates. If they are the expiry, "
            "rename it or map it in `columns`."
        )
        no_expiry = [Fault(one.first_line, "expiry", told.format(one.name)) for one in dated]
        return [*no_expiry, *self._habits.notes(), *self._notes]

    def preview(self) -> list[dict[str, object]]:
        """The first rows as they were understood. A refused one is given as it was written."""
        rows: list[dict[str, object]] = []
        for row, entry in islice(zip(self.rows(), self, strict=True), PREVIEW_ROWS):
            read = {} if isinstance(entry, Fault) else {"gtin": entry[0], **entry[1]._asdict()}
            rows.append({name: read.get(name, row.cells[name]) for name in COLUMNS if name in row.cells})
        return rows

    def _product(self, cell: str) -> str:
        gtin = _gtin(cell) if cell else self.gtin
        if not gtin:
            raise ValueError("This row has no GTIN.")
        if self.gtin and gtin != self.gtin:
            raise ValueError(f"This row is for {gtin}, not {self.gtin}.")
        return gtin

    def _code(self, name: str, text: str) -> tuple[str, str]:
        self._see_all_if(self.codes[name].depends_on_others(text))
        return self.codes[name].read(text)

    def _date(self, text: str) -> tuple[date, str]:
        self._see_all_if(self.dates.depends_on_others(text))
        return self.dates.read_with_note(text)

    def _see_all_if(self, is_needed: bool) -> None:
        if is_needed and not self.has_seen_all:
            for row in self.rows():
                self.dates.learn(row.cells.get("expiry", ""))
                for name, column in self.codes.items():
                    column.learn(row.cells.get(name, ""))
            self.has_seen_all = True
