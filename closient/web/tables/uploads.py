"""A table that arrives over HTTP: read whole, or refused whole."""

from collections.abc import Collection
from itertools import islice
from typing import IO

from closient.web.errors import Invalid, TooLarge
from closient.web.tables.header import Columns
from closient.web.tables.limits import MIB, TableError, TableTooLarge
from closient.web.tables.reader import Row, Table

MAX_UPLOAD_BYTES = 10 * MIB


def read_upload(
    file: IO[bytes], columns: Columns, required: Collection[str], max_rows: int
) -> tuple[dict[str, str], list[Row]]:
    """The table's headings and rows. Raises TooLarge, or Invalid for the field `file`."""
    if file.seek(0, 2) > MAX_UPLOAD_BYTES:
        raise TooLarge(f"An upload holds at most {MAX_UPLOAD_BYTES // MIB} MiB. Split the file.")
    try:
        table = Table(file, columns, required, MAX_UPLOAD_BYTES)
        rows = list(islice(table, max_rows + 1))
    except TableTooLarge as error:
        raise TooLarge(str(error)) from None
    except TableError as error:
        raise Invalid("file", str(error)) from None
    if len(rows) > max_rows:
        raise TooLarge(f"An upload holds at most {max_rows:,} rows. Split the file.")
    return table.headings, rows
