from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from closient.backups.saving import save


class Command(BaseCommand):
    help = "Write a consistent snapshot of the database to a private file. The server may be running."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="an earlier backup of this name is replaced")

    def handle(self, *args: Any, **options: Any) -> None:
        path = options["file"]
        rows = save(path)
        self.stdout.write(f"Saved {rows:,} rows to {path} ({path.stat().st_size:,} bytes).")
