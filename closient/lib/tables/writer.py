"""CSV that a spreadsheet shows as written, and that the reader reads back exactly."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from django.http import StreamingHttpResponse

from closient.lib.tables.cells import escape

# For a route's `openapi_extra`.
CSV_REPLY = {
    "responses": {200: {"description": "OK", "content": {"text/csv": {"schema": {"type": "string"}}}}}
}
_CHUNK_CHARACTERS = 64 * 1024


def csv_chunks(
    header: Sequence[str], rows: Iterable[Sequence[object]], *, for_a_program: bool = False
) -> Iterator[bytes]:
    """UTF-8 with a byte-order mark, without which Excel assumes a code page. None is an empty cell.

    A file `for_a_program` gets no mark and no apostrophes, so its caller must keep formulas out.
    """
    if not for_a_program:
        yield codecs.BOM_UTF8
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(header)
    for row in rows:
        writer.writerow(
            row if for_a_program else [escape(one) if isinstance(one, str) else one for one in row]
        )
        if buffer.tell() > _CHUNK_CHARACTERS:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()


def csv_download(
    name: str, header: Sequence[str], rows: Iterable[Sequence[object]], *, for_a_program: bool = False
) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        csv_chunks(header, rows, for_a_program=for_a_program),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )
