"""The running totals of a command that imports a table."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.management.base import CommandError, OutputWrapper

from closient.web.errors import Problem
from closient.web.tables.limits import TableError

SHOWN_EVERY_SECONDS = 2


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
        except (OSError, TableError, Problem) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            kept = f" Stopped after {self}" if self.totals else ""
            raise CommandError(f"{file}: {cause}{kept}") from None
        except KeyboardInterrupt:
            self.note(f"Interrupted after {self} Run it again to finish.")
            raise
