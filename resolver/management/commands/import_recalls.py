from pathlib import Path
from typing import Any

import httpx
from django.core.management.base import BaseCommand, CommandError, CommandParser

from closient.lib.db.migrate import ensure_migrated
from closient.lib.web.schemas import web_url
from resolver.goods.notices import sources
from resolver.goods.notices.drafts import SourceError
from resolver.goods.notices.storing import Tally


class Command(BaseCommand):
    help = "Import a regulator's recall notices, from a file or from its API. It is safe to repeat."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a saved reply or export")
        parser.add_argument("--source", required=True, choices=sources.READERS)
        parser.add_argument("--url", help="with no FILE, the address to fetch from in place of the source's")

    def handle(self, *, file: Path | None, source: str, url: str | None, **_: Any) -> None:
        if file and url:
            raise CommandError("Give either a file or --url.")
        try:
            address = httpx.URL(web_url(url)) if url else None
        except (ValueError, httpx.InvalidURL) as error:
            raise CommandError(f"--url: {error}") from None
        ensure_migrated()
        tally = Tally()
        try:
            if file:
                sources.import_file(source, file, tally)
            else:
                sources.import_from_api(source, address, tally)
        except SourceError as error:
            kept = f"Stored before that, of {tally}" if tally.total else "Nothing was stored."
            raise CommandError(f"{file or source}: {error} {kept}") from None
        self.stdout.write(str(tally))
        for fault in tally.faults:
            self.stderr.write(fault)
        if tally.unreadable:
            advice = "" if tally.total else f" Are these {source}'s notices?"
            raise CommandError(f"{tally.unreadable} records could not be read.{advice}")
