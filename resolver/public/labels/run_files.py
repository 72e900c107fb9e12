"""A print run's labels as files: a table for label software, or sheets."""

import re
from collections.abc import Iterator
from datetime import date

from django.http import HttpResponse, StreamingHttpResponse
from django.utils.text import slugify

from closient.gs1 import CHARSET_82, DigitalLink, Gs1Error, Gtin, parse_code
from closient.lib.tables import FORMULA_STARTS, csv_download
from closient.lib.web.errors import Conflict, Invalid
from products import catalog
from resolver.decisions.policy import Policy
from resolver.goods import print_runs
from resolver.goods.print_runs import Label
from resolver.goods.registry import blocks, registries
from resolver.models import PrintRun, Registry
from resolver.public.labels import sheets, symbols
from resolver.public.links.paths import DOTS

COLUMNS = ("gtin", "serial", "lot", "expiry", "link", "element_string", "hidden_code")
# A whole number of sheets of every stock.
LABELS_PER_FILE = 1680


def require_printable(gtin: str, policy: Policy, lot: str, expiry: date | None) -> None:
    """In both symbologies, and as a cell that needs no apostrophe."""
    for field, name, value in (("lot", "lot", lot), ("count", "serial policy's prefix", policy.prefix)):
        if value.startswith(FORMULA_STARTS):
            raise Invalid(
                field, f"The {name} starts with {value[0]!r}, so a spreadsheet would run it as a formula."
            )
        if foreign := [character for character in value if character not in CHARSET_82]:
            raise Invalid(field, f"A GS1 barcode cannot carry the {foreign[0]!r} in the {name} {value!r}.")
    link = DigitalLink(Gtin(gtin), lot=lot or None, serial=f"{policy.prefix}9"[-20:])
    if lot in DOTS or not _reads_back(link, expiry):
        raise Invalid("lot", f"A code with the lot {lot!r} would not be read back as it was printed.")


def _reads_back(link: DigitalLink, expiry: date | None) -> bool:
    """A lot such as `A(21)B` looks like two fields."""
    try:
        code = parse_code(symbols.bracketed(link, expiry))
    except Gs1Error:
        return False
    return (code.lot, code.serial) == (link.lot, link.serial)


def table(run: PrintRun, actor: str) -> StreamingHttpResponse:
    registry = _registry_of(run)
    run.downloads.create(actor=actor, format="csv", first=1, last=run.count)
    rows = _rows(print_runs.labels(run, registry, 1, run.count))
    return csv_download(f"{_name(run)}.csv", COLUMNS, rows, for_a_program=True)


def _rows(labels: Iterator[Label | None]) -> Iterator[tuple[object, ...]]:
    for link, expiry, hidden_code, _ in filter(None, labels):
        codes = symbols.address(link, expiry), symbols.bracketed(link, expiry)
        yield link.gtin, link.serial, link.lot, expiry, *codes, hidden_code


def sheet(
    run: PrintRun, actor: str, stock: sheets.StockName, symbology: symbols.Symbology, first: int, last: int
) -> HttpResponse:
    labels = list(print_runs.labels(run, _registry_of(run), first, last))
    if not any(labels):
        raise Conflict(f"Labels {first:,} to {last:,} of this run are all blocked.")
    name = f"GTIN {run.gtin}   {f'Lot {run.lot}   ' if run.lot else ''}{run}"
    content = sheets.print_out(labels, sheets.STOCKS[stock], symbology, name, first - 1, run.count)
    run.downloads.create(actor=actor, format=stock, first=first, last=last)
    disposition = f'attachment; filename="{_name(run)}-labels-{first}-{last}.pdf"'
    return HttpResponse(content, "application/pdf", headers={"Content-Disposition": disposition})


def _registry_of(run: PrintRun) -> Registry:
    registry = registries.find(run.gtin, run.organization)
    if run.cancelled_at:
        raise Conflict("This run is cancelled, so its labels must not be printed.")
    if not blocks.printable(registry).filter(run=run).exists():
        raise Conflict("Every serial of this run is blocked, so its labels must not be printed.")
    return registry


def _name(run: PrintRun) -> str:
    product = slugify(catalog.find(run.gtin).product_name)[:40].strip("-") or run.gtin
    lot = re.sub("[^0-9A-Za-z]+", "_", run.lot)
    return f"{product}{f'-lot-{lot}' if lot else ''}-run-{run.number}"
