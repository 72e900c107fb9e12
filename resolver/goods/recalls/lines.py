"""A recall's lots as a person types them, one entry a line: L1, L2* or A100 to A199."""

import re
from collections.abc import Iterable
from typing import Any

from django import forms

from resolver.goods.recalls.fields import LotEntry, lot_entry

# A lot may hold any of these characters, but typed bare they more likely mean a list or a pattern.
_BARE = r'(?:(?!\.\.)[^\s,;*?|"])+'
_VALUE = rf'("(?:[^"]|"")+"|{_BARE})'
_LINE = re.compile(rf"{_VALUE}(?:(\*)|\s+to\s+{_VALUE})?", re.IGNORECASE)
_LONGEST_LINE = 200
_ADVICE = "Write one entry a line: L1, L2* or A100 to A199. If this is one lot, put it in double quotes."


def read(text: str) -> list[LotEntry]:
    entries = []
    for number, line in enumerate(text.splitlines(), 1):
        try:
            entries += [lot_entry(_entry(line.strip()))] if line.strip() else []
        except ValueError as error:
            raise ValueError(f"Line {number}: {error}") from None
    return entries


def write(entries: Iterable[LotEntry]) -> str:
    return "\n".join(map(_line, entries))


def _entry(line: str) -> LotEntry:
    found = _LINE.fullmatch(line) if len(line) <= _LONGEST_LINE else None
    if not found:
        raise ValueError(_ADVICE)
    first, star, last = found.groups()
    if star:
        return {"prefix": _unquoted(first)}
    if last:
        return {"from": _unquoted(first), "to": _unquoted(last)}
    if _looks_like_a_range(line):
        raise ValueError(f"This may be a range. {_ADVICE}")
    return _unquoted(first)


def _line(entry: LotEntry) -> str:
    if isinstance(entry, str):
        return _quoted(entry)
    if "prefix" in entry:
        return f"{_quoted(entry['prefix'])}*"
    return f"{_quoted(entry['from'])} to {_quoted(entry['to'])}"


def _looks_like_a_range(text: str) -> bool:
    """Such as A100-A199, which as one lot would recall nothing."""
    half = len(text) // 2
    first, middle, last = text[:half].upper(), text[half], text[half + 1 :].upper()
    return not text.startswith('"') and middle == "-" and len(first) == len(last) and first < last


def _quoted(lot: str) -> str:
    is_plain = re.fullmatch(_BARE, lot) and not _looks_like_a_range(lot)
    return lot if is_plain else '"{}"'.format(lot.replace('"', '""'))


def _unquoted(value: str) -> str:
    return value[1:-1].replace('""', '"') if value.startswith('"') else value


class LotsField(forms.Field):
    def __init__(self, widget: forms.Widget) -> None:
        advice = (
            "One entry a line, in any letter case. <code>L1</code> is that lot, <code>L2*</code> "
            "is every lot that starts with L2, and <code>A100 to A199</code> is a range."
        )
        super().__init__(required=False, widget=widget, help_text=advice)

    def prepare_value(self, value: Any) -> Any:
        return write(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[LotEntry]:
        try:
            return read(value or "")
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None
