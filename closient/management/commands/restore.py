from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand

from closient.backups.restoring import restore


class Command(BaseCommand):
    help = "Load a backup of this or an earlier release into the database. Stop every node first."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a file that `closient backup` wrote")
        parser.add_argument("--replace", action="store_true", help="erase the data that the database holds")

    def handle(self, *args: Any, **options: Any) -> None:
        manifest = restore(options["file"], replace=options["replace"])
        taken = f"{manifest.taken_at:%Y-%m-%d %H:%M:%S %Z}"
        self.stdout.write(f"Restored the backup that Closient {manifest.release} took at {taken}.")
        if manifest.secret_key is None:
            self.stdout.write("It holds no secret key. Keep its CLOSIENT_SECRET_KEY, or staff log in again.")
        elif manifest.secret_key != settings.SECRET_KEY:
            self.stdout.write("CLOSIENT_SECRET_KEY differs from its secret key, so staff must log in again.")
