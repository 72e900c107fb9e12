"""Single cells: the marks that keep a spreadsheet from reinterpreting text, and numbers."""

import re
from datetime import date

FORMULA_STARTS = tuple("=+-@＝＋－＠")
# What databases and data frames write for no value. NA is Namibia, and NAN a brand.
NO_VALUE = frozenset(
    ("NULL", "null", "(null)", "\\N", "N/A", "n/a", "nan", "NaN", "NaT", "-", "--", "—", "(blank)")
)
_NUMERIC = re.compile(r"[0-9][0-9 .,eE+/-]*")
_TEXT_FORMULA = re.compile(r'="((?:[^"]|"")*+)"')
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+[eE]\+?|[eE]\+)[0-9]{1,3}")
_FAILED_FORMULAS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"}
_FAILED_FORMULAS |= {"#NV", "#WERT!", "#BEZUG!", "#VALEUR!", "#N/D", "#N/B", "#¡VALOR!", "#SAKNAS!"}
_PLAIN_NUMBER = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,2})?")
_GROUPED = re.compile(
    r"([+-]?[1-9][0-9]{0,2}([.,'’ \xa0\u202f])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?"
)
# It stands for a formula whose result the workbook does not hold.
NO_RESULT = "#FORMULA!"


class DateCell(str):
    """A workbook's cell that holds a date. Its text is the ISO date."""

    day: date
    shows_day: bool
    shows_year: bool
    # What it shows, if someone has given it a format of digits alone, as for the lot 20270102.
    as_a_code = ""


class NumberCell(str):
    """A workbook's cell that holds a number."""

    is_scientific: bool
    # The date that it is, if it counts days.
    as_day: date | None


def _needs_mark(text: str) -> bool:
    core = text.lstrip("'")
    is_changed = core != core.strip() or core in NO_VALUE or _NUMERIC.fullmatch(core) is not None
    return is_changed or core.startswith(FORMULA_STARTS)


def escape(text: str) -> str:
    """An apostrophe goes before anything that would be run as a formula, read as another value or trimmed."""
    return f"'{text}" if _needs_mark(text) else text


def unescape(cell: str) -> str:
    """Undo `escape` or `="0123"`. The apostrophe of 'Nduja stays."""
    cell = cell.lstrip()
    if cell.startswith("'") and _needs_mark(cell):
        return cell[1:]
    cell = cell.rstrip()
    return found[1].replace('""', '"') if (found := _TEXT_FORMULA.fullmatch(cell)) else cell


def check_not_rounded(text: str) -> str:
    """The text itself, unless a spreadsheet has turned it into the likes of 6.93217E+12 or #N/A."""
    if _SCIENTIFIC.fullmatch(text):
        raise ValueError(
            f"A spreadsheet rewrote this code in scientific notation, as {text[:30]}, and dropped digits. "
            "Format the column as Text, enter the codes again and save."
        )
    return check_not_failed(text)


def check_not_failed(text: str) -> str:
    if text == NO_RESULT:
        raise ValueError(
            "This formula has no result in the file. Open the file in a spreadsheet, and save it."
        )
    if text in _FAILED_FORMULAS:
        raise ValueError(f"{text} is a spreadsheet's mark for a formula that failed.")
    return text


def read_number(text: str) -> float:
    """With a decimal point or comma, and with or without thousands separators."""
    grouped = _GROUPED.fullmatch(text)
    if _PLAIN_NUMBER.fullmatch(text):
        if grouped and grouped[2] == ",":
            thousands, decimal = text.replace(",", ""), text.replace(",", ".")
            raise ValueError(f"{text} may mean {thousands} or {decimal}. Write one of those.")
        return float(text.replace(",", "."))
    if grouped:
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    raise ValueError(f"Expected a number such as 12.5, not {text[:30]!r}.")
