"""The options, running totals and report of a command that imports a table."""

import json
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from django.core.management.base import CommandError, CommandParser, OutputWrapper

from closient.lib.tables.limits import OptionError, TableError
from closient.lib.tables.reader import Fault, Table
from closient.lib.tables.reports import PREVIEW_ROWS
from closient.lib.web.errors import Problem

SHOWN_EVERY_SECONDS = 2


def add_table_arguments(parser: CommandParser) -> None:
    """`columns`, `encoding` and `sheet` are for `Options.parse`."""
    parser.add_argument("--columns", default="", help='headings and their fields, as {"Item no": "gtin"}')
    parser.add_argument("--encoding", default="", help="such as cp1250, if the file is not Unicode")
    parser.add_argument("--sheet", default="", help="the name of a workbook's sheet")
    parser.add_argument(
        "--dry-run", action="store_true", help="show the first rows as read, and write nothing"
    )


class Progress:
    def __init__(self, stderr: OutputWrapper) -> None:
        self.stderr, self.totals, self.shown_at = stderr, Counter[str](), time.monotonic()

    def __str__(self) -> str:
        counts = ", ".join(
            f"{self.totals[name]} {name}" for name in ("created", "updated", "skipped", "refused")
        )
        return f"{self.totals.total()} rows: {counts}."

    def note(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    def show_columns(self, table: Table) -> None:
        self._show("columns", table.columns)
        self._show("ignored_columns", table.ignored_columns)

    def show_preview(self, rows: Sequence[Mapping[str, object]]) -> None:
        self._show("preview", rows[:PREVIEW_ROWS])

    def _show(self, name: str, value: object) -> None:
        self.note(f"{name}: {json.dumps(value, ensure_ascii=False, default=str)}")

    def add_summaries(self, table: Table, notes: Iterable[Fault] = ()) -> None:
        """Once the table has been read."""
        for line, _, message in sorted([*table.notes, *notes]):
            self.note(f"line {line}: {message}")
        self.totals["skipped"] += table.summary_count

    def add(self, counts: Counter[str], lead: str = "") -> None:
        self.totals.update(counts)
        if time.monotonic() - self.shown_at >= SHOWN_EVERY_SECONDS:
            self.shown_at = time.monotonic()
            self.note(f"{lead}{self}")

    @contextmanager
    def reading(self, file: Path) -> Iterator[None]:
        """Say how far it got, if it stops early."""
        try:
            yield
        except OptionError as error:
            raise CommandError(f"--{error.option}: {error}") from None
        except (OSError, TableError, Problem) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            kept = f" Stopped after {self}" if self.totals else ""
            raise CommandError(f"{file}: {cause}{kept}") from None
        except KeyboardInterrupt:
            self.note(f"Interrupted after {self} Run it again to finish.")
            raise
