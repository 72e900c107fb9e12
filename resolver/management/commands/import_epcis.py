import time
from pathlib import Path
from typing import IO, Any

from django.core.management.base import BaseCommand, CommandError, CommandParser, OutputWrapper

from closient.lib.db.migrate import ensure_migrated
from closient.lib.tables.progress import SHOWN_EVERY_SECONDS
from closient.lib.web.errors import Problem
from closient.lib.web.ids import find
from orgs.models import Organization
from resolver.epcis import applying
from resolver.epcis.reading.parts import Unreadable
from resolver.epcis.reports import Report
from resolver.epcis.senders import Sender


class Command(BaseCommand):
    help = "Apply EPCIS files of any size for an organization. It is safe to interrupt and to repeat."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "files", nargs="+", type=Path, metavar="FILE", help="XML or JSON, perhaps in gzip"
        )
        parser.add_argument(
            "--organization", required=True, metavar="ID", help="the sender, whose rights apply"
        )
        parser.add_argument(
            "--proceed", action="store_true", help="apply the good events of a file that has errors"
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="tell what each file would do, and write nothing"
        )

    def handle(self, *, files: list[Path], organization: str, proceed: bool, dry_run: bool, **_: Any) -> None:
        ensure_migrated()
        try:
            sender = find(Organization.objects.all(), organization, "organization")
        except Problem as error:
            raise CommandError(f"--organization: {error}") from None
        failed = [file for file in files if not self._import(file, Sender(sender), proceed, dry_run)]
        if failed:
            raise CommandError(f"{len(failed)} of {len(files)} files had errors.")

    def _import(self, path: Path, sender: Sender, proceed: bool, dry_run: bool) -> bool:
        report = Report()
        try:
            with path.open("rb") as file:
                if dry_run:
                    report = applying.preview(file, sender)
                else:
                    applying.apply(
                        file, sender, report, _Progress(path, file, report, self.stderr), proceed=proceed
                    )
        except (OSError, Unreadable, Problem) as error:
            kept = f" Stopped after {report}" if report.position else ""
            self.stderr.write(f"{path}: {getattr(error, 'strerror', None) or error}{kept}")
            return False
        except KeyboardInterrupt:
            self.stderr.write(f"{path}: interrupted. Run it again to finish.")
            raise
        for problem in report.errors:
            self.stderr.write(f"{path}: {problem['detail']}")
        if report.error_count and not proceed:
            self.stderr.write(f"{path}: nothing was applied. Correct it, or add --proceed to apply the rest.")
        self.stdout.write(f"{path}: {'Dry run. ' if dry_run else ''}{report}")
        return not report.error_count


class _Progress(applying.Watcher):
    def __init__(self, path: Path, file: IO[bytes], report: Report, stderr: OutputWrapper) -> None:
        self.path, self.file, self.report, self.stderr = path, file, report, stderr
        self.size, self.shown_at = path.stat().st_size, time.monotonic()

    def tick(self) -> None:
        if time.monotonic() - self.shown_at >= SHOWN_EVERY_SECONDS:
            self.shown_at, report = time.monotonic(), self.report
            state = (
                f"{report.position} of {report.total} events done"
                if report.total
                else f"{self.file.tell() / max(self.size, 1):.0%} read"
            )
            self.stderr.write(f"{self.path}: {state}", style_func=str)
