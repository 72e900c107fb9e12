import gc
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from closient.lib.db.migrate import ensure_migrated
from closient.lib.tables import Options, Table
from closient.lib.tables.progress import Progress, add_table_arguments
from products.imports.columns import COLUMNS, HELPERS, REQUIRED
from products.imports.entries import EntryReader
from products.imports.load import load
from products.models import DataSource

SOURCES = [name for name in DataSource.values if name not in (DataSource.CLAIMED, DataSource.CROWD_SOURCED)]


class Command(BaseCommand):
    help = "Load unclaimed products from a CSV, TSV or xlsx file. It is safe to interrupt and to repeat."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="of any size, and gzipped or not")
        parser.add_argument(
            "--source", choices=SOURCES, default=DataSource.IMPORTED.value, help="where the data is from"
        )
        add_table_arguments(parser)

    def handle(
        self, *, file: Path, source: str, columns: str, encoding: str, sheet: str, dry_run: bool, **_: Any
    ) -> None:
        ensure_migrated()
        # A batch makes many short-lived objects and no cycles.
        gc.set_threshold(50_000)
        progress = Progress(self.stderr)
        with progress.reading(file), file.open("rb") as stream:
            size = file.stat().st_size
            table = Table(
                stream, COLUMNS, REQUIRED, options=Options.parse(columns, encoding, sheet), helpers=HELPERS
            )
            progress.show_columns(table)
            reader = EntryReader(table.headings)
            for counts, entries in load(table, reader, source, dry_run):
                if dry_run and not progress.totals:
                    progress.show_preview([entry.as_read() for entry in entries])
                for entry in entries:
                    for line, column, message in entry.faults:
                        verdict = f"{column} left out" if entry.gtin else "refused"
                        progress.note(f"line {line}: {verdict}: {message}")
                    for line, column, message in entry.notes:
                        progress.note(f"line {line}: {column}: {message}")
                progress.add(counts, lead=f"{stream.tell() / size:4.0%} ")
            progress.add_summaries(table, reader.notes)
        self.stdout.write(str(progress))
