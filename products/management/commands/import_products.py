import time
from collections import Counter
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from closient.db.migrate import ensure_migrated
from closient.web.tables import Table, TableError
from products.imports.columns import COLUMNS, REQUIRED
from products.imports.load import load
from products.models import DataSource

SOURCES = [name for name in DataSource.values if name not in (DataSource.CLAIMED, DataSource.CROWD_SOURCED)]
PROGRESS_SECONDS = 2


class Command(BaseCommand):
    help = "Load unclaimed products from a CSV, TSV or xlsx file. It is safe to interrupt and to repeat."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="of any size, and gzipped or not")
        parser.add_argument(
            "--source", choices=SOURCES, default=DataSource.IMPORTED.value, help="where the data is from"
        )

    def handle(self, *, file: Path, source: str, **_: Any) -> None:
        ensure_migrated()
        totals: Counter[str] = Counter()
        try:
            self._import(file, source, totals)
        except (OSError, TableError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            kept = f" Stopped after {_summary(totals)}" if totals else ""
            raise CommandError(f"{file}: {cause}{kept}") from None
        except KeyboardInterrupt:
            self._note(f"Interrupted after {_summary(totals)} Run it again to finish.")
            raise
        self.stdout.write(_summary(totals))

    def _import(self, file: Path, source: str, totals: Counter[str]) -> None:
        size, shown_at = file.stat().st_size, time.monotonic()
        with file.open("rb") as stream:
            for counts, entries in load(Table(stream, COLUMNS, REQUIRED), source):
                totals.update(counts)
                for entry in entries:
                    for line, column, message in entry.faults:
                        verdict = f"{column} left out" if entry.gtin else "refused"
                        self._note(f"line {line}: {verdict}: {message}")
                if time.monotonic() - shown_at >= PROGRESS_SECONDS:
                    shown_at = time.monotonic()
                    self._note(f"{stream.tell() / size:4.0%} {_summary(totals)}")

    def _note(self, text: str) -> None:
        self.stderr.write(text, style_func=str)


def _summary(totals: Counter[str]) -> str:
    counts = ", ".join(f"{totals[name]} {name}" for name in ("created", "updated", "skipped", "refused"))
    return f"{totals.total()} rows: {counts}."
