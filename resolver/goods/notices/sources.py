"""The sources of notices, and importing from one."""

from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import httpx
from django.db.models import Max

from resolver.goods.notices import files, openfda, rappelconso, storing
from resolver.goods.notices.drafts import LIFETIME, Draft, Record
from resolver.goods.notices.fetching import Api
from resolver.goods.notices.storing import Tally
from resolver.models import Notice, Source

_SECONDS = httpx.Timeout(30, connect=10)


class Reader(NamedTuple):
    draft: Callable[[Record], Draft]
    fetch: Callable[[Api, httpx.URL, date | None], Iterator[list[Record]]]
    fields: str
    addresses: list[str]
    credit: str


READERS = {
    source.value: Reader(module.draft, module.fetch, module.FIELDS, module.ADDRESSES, module.CREDIT)
    for source, module in ((Source.OPENFDA, openfda), (Source.RAPPELCONSO, rappelconso))
}


def import_file(source: str, path: Path, tally: Tally) -> None:
    """It is read to its end first, so that a damaged file stores nothing. Raises SourceError."""
    reader = READERS[source]
    for _ in files.records_in(path, reader.fields.split()):
        pass
    storing.store(source, reader.draft, files.records_in(path, reader.fields.split()), tally)


def import_from_api(source: str, url: httpx.URL | None, tally: Tally) -> None:
    """The oldest come first, so that after a SourceError the next run goes on from what was stored."""
    reader, since = READERS[source], _since(source)
    addresses = [httpx.URL(address) for address in reader.addresses]
    if url:
        addresses = [url] if url.path != "/" else [url.copy_with(path=usual.path) for usual in addresses]
    with httpx.Client(timeout=_SECONDS, headers={"User-Agent": f"Closient/{version('closient')}"}) as client:
        api = Api(client)
        for address in addresses:
            for records in reader.fetch(api, address, since):
                storing.store(source, reader.draft, records, tally)


def _since(source: str) -> date | None:
    """Neither source tells what has changed, so every notice that has not lapsed is read again."""
    latest = Notice.objects.filter(source=source).aggregate(latest=Max("published_on"))["latest"]
    return min(latest, datetime.now(UTC).date() - LIFETIME) if latest else None
