"""Tables as people save them: CSV, TSV and xlsx in, spreadsheet-safe CSV out.

An import's route calls `upload_options`, `open_upload` and `report`. Its command uses the module `progress`.
"""

from closient.lib.tables.cells import FORMULA_STARTS, check_not_failed, check_not_rounded, read_number
from closient.lib.tables.codes import CodeColumn
from closient.lib.tables.dates import AmbiguousDate, DateColumn
from closient.lib.tables.limits import TableError, TableTooLarge
from closient.lib.tables.names import Columns, Helper, spellings
from closient.lib.tables.notes import Notes
from closient.lib.tables.options import NO_OPTIONS, Options
from closient.lib.tables.reader import Fault, Row, Table
from closient.lib.tables.reports import PREVIEW_ROWS, ImportReport, report
from closient.lib.tables.uploads import UploadParams, open_upload, read_upload, upload_options
from closient.lib.tables.writer import CSV_REPLY, csv_chunks, csv_download

__all__ = [
    "CSV_REPLY",
    "FORMULA_STARTS",
    "NO_OPTIONS",
    "PREVIEW_ROWS",
    "AmbiguousDate",
    "CodeColumn",
    "Columns",
    "DateColumn",
    "Fault",
    "Helper",
    "ImportReport",
    "Notes",
    "Options",
    "Row",
    "Table",
    "TableError",
    "TableTooLarge",
    "UploadParams",
    "check_not_failed",
    "check_not_rounded",
    "csv_chunks",
    "csv_download",
    "open_upload",
    "read_number",
    "read_upload",
    "report",
    "spellings",
    "upload_options",
]
