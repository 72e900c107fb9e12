from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from closient.gs1 import Gtin
from closient.lib.chunks import chunks
from closient.lib.db.migrate import ensure_migrated
from closient.lib.tables import Fault, Options, Row, Table, TableError
from closient.lib.tables.progress import Progress, add_table_arguments
from products.models import TRUSTED, Product
from resolver.decisions.policy import Policy
from resolver.goods.registry import issuing, registries, tables
from resolver.models import Registry

BATCH = 10_000


class Command(BaseCommand):
    help = "Register serials for their products' trusted owners. It is safe to interrupt and to repeat."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", type=Path, help="CSV, TSV or xlsx, with columns gtin, serial, lot and expiry"
        )
        parser.add_argument("--gtin", default="", help="the product, for a file with no gtin column")
        add_table_arguments(parser)

    def handle(
        self, *, file: Path, gtin: str, columns: str, encoding: str, sheet: str, dry_run: bool, **_: Any
    ) -> None:
        ensure_migrated()
        self.registries, progress = lru_cache(BATCH)(_trusted_registry), Progress(self.stderr)
        self.dry_run = dry_run
        try:
            if gtin := gtin and Gtin.parse(gtin).value:
                self._registry(gtin)
        except ValueError as error:
            raise CommandError(f"--gtin: {error}") from None
        with progress.reading(file):
            source = _Source(file, Options.parse(columns, encoding, sheet))
            progress.show_columns(source.table)
            if not gtin and "gtin" not in source.table.headings:
                raise TableError("The file has no gtin column, so name its product with --gtin.")
            reader = tables.SerialReader(source.table, source.rows, gtin, lambda g: self._registry(g)[1])
            if dry_run:
                progress.show_preview(reader.preview())
            for batch in chunks(reader, BATCH):
                self._store(batch, progress)
        is_all_refused = progress.totals["refused"] == progress.totals.total() > 0
        progress.add_summaries(source.table, reader.notes(source.table))
        self.stdout.write(str(progress))
        if is_all_refused:
            raise CommandError("Every row was refused.")

    def _store(self, batch: list[tuple[str, issuing.Issued] | Fault], progress: Progress) -> None:
        by_product = defaultdict(list)
        for entry in batch:
            if isinstance(entry, Fault):
                progress.note(f"line {entry.line}: refused: {entry.message}")
                progress.add(Counter(refused=1))
            else:
                by_product[entry[0]].append(entry[1])
        for gtin, serials in by_product.items():
            owner = self._registry(gtin)[0].organization
            with registries.importing(
                gtin, owner, [item.serial for item in serials], self.dry_run
            ) as registry:
                for move in issuing.moves(registry, serials):
                    progress.note(f"{gtin}: {move}")
                counts = issuing.register(registry, serials)
            progress.add(counts)

    def _registry(self, gtin: str) -> tuple[Registry, Policy]:
        if found := self.registries(gtin):
            return found
        raise ValueError(f"{gtin} has no trusted owner: its claim must be prefix_matched or verified.")


def _trusted_registry(gtin: str) -> tuple[Registry, Policy] | None:
    product = Product.objects.filter(gtin=gtin, claim_status__in=TRUSTED).first()
    if product is None or product.owner is None:
        return None
    registry = registries.find(gtin, product.owner)
    return registry, registries.policy_of(registry)


class _Source:
    """A file that may be read more than once. `table` is the reading that last reached its end."""

    def __init__(self, file: Path, options: Options) -> None:
        self.file, self.options = file, options
        with file.open("rb") as stream:
            self.table = self._open(stream)

    def _open(self, stream: IO[bytes]) -> Table:
        return Table(stream, tables.COLUMNS, tables.REQUIRED, options=self.options)

    def rows(self) -> Iterator[Row]:
        with self.file.open("rb") as stream:
            yield from (table := self._open(stream))
        self.table = table
