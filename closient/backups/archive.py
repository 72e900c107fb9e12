"""The backup file: a line that names the format, then one gzip stream of sections.

The first section is the manifest, as JSON. Each of its tables follows, in COPY's text format. A section is
a run of blocks, each led by its length in four bytes, and an empty block ends it.
"""

import gzip
import os
import re
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.management import CommandError
from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from closient.config import MIN_SECRET_LENGTH

FORMAT = 1
BLOCK_BYTES = 1 << 20
_MAGIC = b"Closient backup, format "
_END = bytes(4)


class Manifest(BaseModel):
    release: str
    taken_at: AwareDatetime
    migrations: list[tuple[str, str]]
    # Each table's columns, in the order of the sections.
    tables: dict[str, list[str]]
    # Only a generated secret is carried.
    secret_key: str | None = Field(min_length=MIN_SECRET_LENGTH)


class Damaged(CommandError):
    def __init__(self, cause: object) -> None:
        super().__init__(f"The backup is damaged: {cause}. Nothing was changed.")


class Writer:
    def __init__(self, stream: gzip.GzipFile) -> None:
        self._stream = stream

    def section(self, pieces: Iterable[bytes | memoryview]) -> None:
        held = bytearray()
        for piece in pieces:
            held += piece
            while len(held) >= BLOCK_BYTES:
                self._block(held[:BLOCK_BYTES])
                del held[:BLOCK_BYTES]
        if held:
            self._block(held)
        self._stream.write(_END)

    def _block(self, block: bytearray) -> None:
        self._stream.write(len(block).to_bytes(4) + block)


@contextmanager
def writing(path: Path, manifest: Manifest) -> Iterator[Writer]:
    """The file is private, and takes its name only once it is whole and on the disk."""
    try:
        if path.exists() and not _may_replace(path):
            raise CommandError(f"{path} exists and is not a Closient backup, so it is left alone.")
        with tempfile.TemporaryDirectory(prefix=".closient-backup-", dir=path.parent) as folder:
            draft = Path(folder, "unfinished")
            draft.touch(0o600)
            with draft.open("wb") as file:
                file.write(b"%s%d\n" % (_MAGIC, FORMAT))
                with gzip.GzipFile("", "wb", compresslevel=3, fileobj=file, mtime=0) as stream:
                    writer = Writer(stream)
                    writer.section([manifest.model_dump_json().encode()])
                    yield writer
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        _sync(path.parent)
    except OSError as error:
        raise CommandError(f"{path} cannot be written: {error.strerror}.") from error


def _may_replace(path: Path) -> bool:
    if not path.is_file() or path.is_symlink():
        return False
    with path.open("rb") as file:
        return file.read(len(_MAGIC)) in (_MAGIC, b"")


def _sync(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Reader:
    def __init__(self, stream: gzip.GzipFile) -> None:
        self._stream = stream
        blocks = self.section()
        try:
            self.manifest = Manifest.model_validate_json(next(blocks, b""))
        except ValidationError:
            raise Damaged("its manifest cannot be read") from None
        if next(blocks, None):
            raise Damaged("its manifest is too long")

    def section(self) -> Iterator[bytes]:
        while length := int.from_bytes(self._exactly(4)):
            if length > BLOCK_BYTES:
                raise Damaged("a block is too long")
            yield self._exactly(length)

    def finish(self) -> None:
        """Reaching the end is what makes gzip compare its checksum."""
        if self._read(1):
            raise Damaged("data follows its last table")

    def _exactly(self, count: int) -> bytes:
        if len(found := self._read(count)) < count:
            raise Damaged("it is cut short")
        return found

    def _read(self, count: int) -> bytes:
        try:
            return self._stream.read(count)
        except EOFError:
            raise Damaged("it is cut short") from None
        except (gzip.BadGzipFile, zlib.error):
            raise Damaged("its bytes are not those that were written") from None


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    try:
        if path.exists() and not path.is_file():
            raise CommandError(f"{path} is not a regular file.")
        with path.open("rb") as file:
            _check_format(path, file.readline(64))
            with gzip.GzipFile(fileobj=file) as stream:
                yield Reader(stream)
    except OSError as error:
        raise CommandError(f"{path} cannot be read: {error.strerror}.") from error


def _check_format(path: Path, line: bytes) -> None:
    if not line:
        raise CommandError(f"{path} is empty.")
    if not (_MAGIC.startswith(line) or line.startswith(_MAGIC)):
        raise CommandError(f"{path} is not a Closient backup. Give the file as `closient backup` wrote it.")
    if not line.endswith(b"\n"):
        raise Damaged("it is cut short")
    if not (version := re.fullmatch(rb"([1-9][0-9]*)\n", line.removeprefix(_MAGIC))):
        raise Damaged("its first line was altered, as by a transfer in text mode")
    if int(version[1]) > FORMAT:
        raise CommandError(f"{path} has format {int(version[1])}, from a newer release. Upgrade Closient.")


def verify(path: Path) -> Manifest:
    """Read the whole file, so that damage is found before the database is touched."""
    with reading(path) as reader:
        for _ in reader.manifest.tables:
            for _block in reader.section():
                pass
        reader.finish()
        return reader.manifest
