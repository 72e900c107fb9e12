"""Reads serials from a table."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import lru_cache

from closient.gs1 import check_lot, check_serial
from closient.web.tables import AmbiguousDate, Columns, DateColumn, Row, check_not_rounded
from products.imports.cells import read_gtin
from products.imports.entries import Fault
from resolver.registry.issuing import Issued, check_format
from resolver.verdicts.policy import Policy

COLUMNS: Columns = {
    "serial": [
        "serial number",
        "serial no",
        "serials",
        "sn",
        "ai 21",
        "21",
        "seriennummer",
        "numéro de série",
        "número de serie",
    ],
    "lot": [
        "lot number",
        "lot no",
        "batch",
        "batch number",
        "batch no",
        "batch lot",
        "ai 10",
        "10",
        "lot code",
        "batch code",
        "charge",
        "chargennummer",
        "numéro de lot",
        "lote",
        "número de lote",
    ],
    "expiry": [
        "expiry date",
        "expiration",
        "expiration date",
        "expires",
        "exp",
        "exp date",
        "use by",
        "ai 17",
        "17",
        "best before",
        "best before date",
        "verfallsdatum",
        "verfalldatum",
        "ablaufdatum",
        "mhd",
        "date de péremption",
        "date d'expiration",
        "caducidad",
        "fecha de caducidad",
    ],
    "gtin": ["gtin 14", "gtin 13", "barcode", "ean", "upc", "product code", "ai 01", "01"],
}
REQUIRED = ["serial"]

_gtin = lru_cache(maxsize=1024)(read_gtin)


@lru_cache(maxsize=1024)
def _lot(text: str) -> str:
    return text and check_lot(check_not_rounded(text))


class SerialReader:
    """`rows` gives the table from its start each time. `policy_for` raises ValueError to refuse a GTIN."""

    def __init__(
        self, rows: Callable[[], Iterable[Row]], gtin: str, policy_for: Callable[[str], Policy]
    ) -> None:
        self.rows, self.gtin, self.policy_for = rows, gtin, policy_for
        self.dates, self.has_seen_all_dates = DateColumn(), False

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
                serial = check_serial(check_not_rounded(cells.get("serial", "")))
                check_format(policy, serial)
                column = "lot"
                lot = _lot(cells.get("lot", ""))
                column = "expiry"
                expiry = self._date(cells["expiry"]) if "expiry" in cells else None
            except ValueError as error:
                yield Fault(line, column, str(error))
            else:
                yield gtin, Issued(serial, lot, expiry)

    def _product(self, cell: str) -> str:
        gtin = _gtin(cell) if cell else self.gtin
        if not gtin:
            raise ValueError("This row has no GTIN.")
        if self.gtin and gtin != self.gtin:
            raise ValueError(f"This row is for {gtin}, not {self.gtin}.")
        return gtin

    def _date(self, text: str) -> date:
        try:
            return self.dates.read(text)
        except AmbiguousDate:
            if self.has_seen_all_dates:
                raise
        for row in self.rows():
            self.dates.learn(row.cells.get("expiry", ""))
        self.has_seen_all_dates = True
        return self.dates.read(text)
