"""Reads serials from a table."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import lru_cache
from itertools import islice

from closient.gs1 import check_lot, check_serial
from closient.lib.tables import PREVIEW_ROWS, Columns, DateColumn, Fault, Row, check_not_rounded, spellings
from products.imports.cells import read_gtin
from resolver.decisions.policy import Policy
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

_AS_A_NUMBER = re.compile(r"[0-9]{2,}\.0|[0-9]{1,3}(?:,[0-9]{3})+")
_gtin = lru_cache(maxsize=1024)(read_gtin)


def _code(text: str) -> str:
    if _AS_A_NUMBER.fullmatch(text):
        raise ValueError(
            f"{text[:30]} looks like a code that was saved as a number. Save the column as text."
        )
    return check_not_rounded(text)


@lru_cache(maxsize=1024)
def _lot(text: str) -> str:
    return text and check_lot(_code(text))


class SerialReader:
    """`rows` gives the table from its start each time. `policy_for` raises ValueError to refuse a GTIN.

    `expiry_heading` may state the dates' format.
    """

    def __init__(
        self,
        rows: Callable[[], Iterable[Row]],
        gtin: str,
        policy_for: Callable[[str], Policy],
        expiry_heading: str = "",
    ) -> None:
        self.rows, self.gtin, self.policy_for = rows, gtin, policy_for
        self.dates, self.has_seen_all_dates = DateColumn(expiry_heading), False

    def __iter__(self) -> Iterator[tuple[str, Issued] | Fault]:
        for line, cells, problem in self.rows():
            column = "gtin"
            try:
                if problem:
                    column = "serial"
                    raise ValueError(problem)
                gtin = self._product(cells.get("gtin", ""))
                policy = self.policy_for(gtin)
                column = "serial"
                serial = check_serial(_code(cells.get("serial", "")))
                check_format(policy, serial)
                column = "lot"
                lot = _lot(cells.get("lot", ""))
                column = "expiry"
                expiry = self._date(cells["expiry"]) if "expiry" in cells else None
            except ValueError as error:
                yield Fault(line, column, str(error))
            else:
                yield gtin, Issued(serial, lot, expiry)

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

    def _date(self, text: str) -> date:
        if not self.has_seen_all_dates and self.dates.depends_on_others(text):
            for row in self.rows():
                self.dates.learn(row.cells.get("expiry", ""))
            self.has_seen_all_dates = True
        return self.dates.read(text)
