"""The XML parts of a workbook as a bounded stream of events."""

import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, NoReturn
from xml.parsers import expat

from closient.lib.tables.limits import MIB, TableError, TableTooLarge

# An element's start with its attributes, or its end ("/name") with the text just before it.
Event = tuple[str, dict[str, str], str]

DAMAGED = "The xlsx file is cut short or damaged. Open it and save it again."
_CHUNK = 64 * 1024
_MAX_DEPTH = 50
# Time goes by the number of elements, so each start and end costs at least this much of the budget.
_BYTES_PER_EVENT = 16
_FAULTS = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, RuntimeError)


class Parts:
    def __init__(self, stream: IO[bytes], budget: int) -> None:
        self.limit = self.budget = budget
        self.events_left = budget // _BYTES_PER_EVENT
        try:
            self.archive = zipfile.ZipFile(stream)
        except (*_FAULTS, ValueError):
            raise TableError(DAMAGED) from None
        self.entries = {entry.filename.lower(): entry for entry in self.archive.infolist()}

    def spend(self, size: int) -> None:
        self.budget -= size
        if self.budget < 0:
            raise TableTooLarge(f"The workbook unpacks to more than {self.limit // MIB} MiB.")

    def chunks(self, path: str) -> Iterator[bytes]:
        """The bytes of a part whose `events` have been opened, which has checked its size."""
        try:
            with self.archive.open(self.entries[path.lower()]) as part:
                while chunk := part.read(_CHUNK):
                    yield chunk
        except (*_FAULTS, ValueError, LookupError):
            raise TableError(DAMAGED) from None

    def events(self, path: str, max_bytes: int | None = None) -> Iterator[Event]:
        """The part's XML events. A missing part has none."""
        if (entry := self.entries.get(path.lower())) is None:
            return
        if max_bytes and entry.file_size > max_bytes:
            raise TableTooLarge(f"The workbook's {path} unpacks to more than {max_bytes // MIB} MiB.")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise TableError(DAMAGED)
        # zipfile reads no further than the stated size.
        self.spend(entry.file_size)
        try:
            with self.archive.open(entry) as part:
                for events in _parse(part):
                    self.events_left -= len(events)
                    if self.events_left < 0:
                        raise TableTooLarge("The workbook has too many cells, counting formatted empty ones.")
                    yield from events
        except (*_FAULTS, ValueError, LookupError):
            raise TableError(DAMAGED) from None


def _parse(part: IO[bytes]) -> Iterator[list[Event]]:
    events: list[Event] = []
    text: list[str] = []
    nothing: dict[str, str] = {}
    depth = silent_bytes = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        text.clear()
        events.append((name.rpartition(":")[2], attributes, ""))

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        events.append(("/" + name.rpartition(":")[2], nothing, "".join(text)))
        text.clear()

    parser = expat.ParserCreate(intern=None)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text.append, _refuse_entities
    while chunk := part.read(_CHUNK):
        parser.Parse(chunk)
        silent_bytes = 0 if events else silent_bytes + len(chunk)
        if silent_bytes > MIB:
            raise TableError("A cell of the workbook holds more than 1 MiB.")
        if depth > _MAX_DEPTH:
            raise TableError(DAMAGED)
        yield events
        events.clear()
    parser.Parse(b"", True)
    yield events


def _refuse_entities(*_: object) -> NoReturn:
    raise TableError("The workbook declares XML entities, which no spreadsheet writes.")
