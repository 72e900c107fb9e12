"""What a table may cost, and the refusals of a whole file."""

from collections.abc import Sequence

MIB = 1024 * 1024
MAX_ROW_CHARACTERS = MIB
MAX_COLUMNS = 16_384
# A sheet has 1,048,576 rows, and a spreadsheet sometimes saves them all.
MAX_EMPTY_ROWS = 1_100_000
MAX_LINES_ABOVE_HEADER = 100
MAX_MAPPING_CHARACTERS = 50_000
MAX_LISTED = 1000


class TableError(Exception):
    """The file cannot be read. The message names the cause."""

    # Those that could be chosen instead, if it is a workbook.
    sheets: Sequence[str] = ()


class TableTooLarge(TableError):
    pass


class OptionError(TableError):
    """The fault is in the option `columns`, `encoding` or `sheet`."""

    def __init__(self, option: str, message: str) -> None:
        super().__init__(message)
        self.option = option
