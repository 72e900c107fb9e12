"""A recall's lots as a person types them, one entry a line."""

import re
from collections.abc import Iterable
from typing import Any

from django import forms

from resolver.decisions.lots.ranges import LotEntry
from resolver.decisions.lots.wording import MAX_ENTRY_LENGTH
from resolver.goods.recalls.fields import lot_entry

_BARE = r'[^\s,;*?|"]+'
_VALUE = rf'("(?:[^"]|"")+"|{_BARE})'
# `"L1"` is that lot and nothing else, `L2*` is a prefix, and `A100 to A199` is a range.
_PATTERN = re.compile(rf"{_VALUE}(?:(\*)|\s+to\s+{_VALUE})?", re.IGNORECASE)


def read(text: str) -> list[LotEntry]:
    entries = []
    for number, line in enumerate(text.splitlines(), 1):
        try:
            entries += [_entry(line.strip())] if line.strip() else []
        except ValueError as error:
            raise ValueError(f"Line {number}: {error}") from None
    return entries


def write(entries: Iterable[LotEntry]) -> str:
    return "\n".join(map(_line, entries))


def _entry(line: str) -> LotEntry:
    """Any other line is wording, as the API takes it."""
    found = _PATTERN.fullmatch(line) if len(line) <= MAX_ENTRY_LENGTH else None
    first, star, last = found.groups() if found else ("", None, None)
    if star:
        return lot_entry({"prefix": _unquoted(first)})
    if first.startswith('"') or (last or "").startswith('"'):
        return lot_entry({"from": _unquoted(first), "to": _unquoted(last or first)})
    if last and len(first) == len(last):
        return lot_entry({"from": first, "to": last})
    return lot_entry(line)


def _line(entry: LotEntry) -> str:
    if isinstance(entry, str):
        return " ".join(entry.replace("\n", ", ").splitlines())
    if "prefix" in entry:
        return f"{_value(entry['prefix'])}*"
    if entry["from"] == entry["to"]:
        return _quoted(entry["from"])
    return f"{_value(entry['from'])} to {_value(entry['to'])}"


def _value(lot: str) -> str:
    return lot if re.fullmatch(_BARE, lot) else _quoted(lot)


def _quoted(lot: str) -> str:
    return '"{}"'.format(lot.replace('"', '""'))


def _unquoted(value: str) -> str:
    return value[1:-1].replace('""', '"') if value.startswith('"') else value


class LotsField(forms.Field):
    has_an_entry_a_line = True

    def __init__(self, widget: forms.Widget) -> None:
        advice = (
            "One entry a line, as the notice words it: <code>L1</code>, <code>L1 or L2</code>, "
            "<code>A100 to A199</code>, or <code>L2*</code> for every lot that starts with L2. "
            "A lot in double quotes is read as nothing else."
        )
        super().__init__(required=False, widget=widget, help_text=advice)

    def prepare_value(self, value: Any) -> Any:
        return write(value) if isinstance(value, list) else value

    def has_changed(self, initial: Any, data: Any) -> bool:
        return write(initial or []).splitlines() != (data or "").strip().splitlines()

    def to_python(self, value: Any) -> list[LotEntry]:
        try:
            return read(value or "")
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None
