"""A table that arrives over HTTP: read whole, or refused whole."""

from collections.abc import Collection
from itertools import islice
from typing import IO

from django.http import HttpRequest
from ninja import Field, Schema

from closient.lib.tables.limits import MIB, OptionError, TableError, TableTooLarge
from closient.lib.tables.names import Columns, Helpers
from closient.lib.tables.options import NO_OPTIONS, Options
from closient.lib.tables.reader import Row, Table
from closient.lib.web.errors import Invalid, TooLarge

MAX_UPLOAD_BYTES = 10 * MIB


class Unreadable(Invalid):
    def __init__(self, error: TableError) -> None:
        super().__init__(error.option if isinstance(error, OptionError) else "file", str(error))
        self.sheets = error.sheets


class UploadParams(Schema):
    """A route takes these twice, as `Query[UploadParams]` and as `Form[UploadParams]`."""

    dry_run: bool = Field(False, description="Give the same answer, and write nothing.")
    columns: str = Field(
        "", description="A JSON object that gives a heading its field, or null to ignore that column."
    )
    encoding: str = Field("", description="Such as cp1250. By default it is worked out from the file.")
    sheet: str = Field("", description="A workbook's sheet, by its name. By default the best fit is read.")


def upload_options(request: HttpRequest, query: UploadParams, form: UploadParams) -> tuple[Options, bool]:
    """The options, and whether this is a dry run. Raises Invalid."""
    require_one_file(request)
    for name in ("columns", "encoding", "sheet"):
        if name in request.FILES:
            raise Invalid(name, "Send it as a field of the form, not as a file.")
        if len({*request.GET.getlist(name), *request.POST.getlist(name)} - {""}) > 1:
            raise Invalid(name, "Send it once.")
    try:
        options = Options.parse(
            query.columns or form.columns, query.encoding or form.encoding, query.sheet or form.sheet
        )
    except OptionError as error:
        raise Invalid(error.option, str(error)) from None
    return options, query.dry_run or form.dry_run


def require_one_file(request: HttpRequest) -> None:
    if len(request.FILES.getlist("file")) > 1:
        raise Invalid("file", "Send one file at a time.")


def open_upload(
    file: IO[bytes],
    columns: Columns,
    required: Collection[str],
    max_rows: int,
    options: Options = NO_OPTIONS,
    helpers: Helpers | None = None,
) -> tuple[Table, list[Row]]:
    """The table and its rows. Raises TooLarge, or Unreadable."""
    if file.seek(0, 2) > MAX_UPLOAD_BYTES:
        raise TooLarge(f"An upload holds at most {MAX_UPLOAD_BYTES // MIB} MiB. Split the file.")
    try:
        table = Table(file, columns, required, MAX_UPLOAD_BYTES, options=options, helpers=helpers)
        rows = list(islice(table, max_rows + 1))
    except TableTooLarge as error:
        raise TooLarge(str(error)) from None
    except TableError as error:
        raise Unreadable(error) from None
    if len(rows) > max_rows:
        raise TooLarge(f"An upload holds at most {max_rows:,} rows. Split the file.")
    return table, rows


def read_upload(
    file: IO[bytes], columns: Columns, required: Collection[str], max_rows: int
) -> tuple[dict[str, str], list[Row]]:
    """As `open_upload`, with only the table's headings. Release 1.0.0 had it."""
    table, rows = open_upload(file, columns, required, max_rows)
    return table.headings, rows
