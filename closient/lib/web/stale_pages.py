"""Keeps a page that was left open from undoing someone else's work, in the console and the admin.

A form carries what its page showed, in the hidden field `seen`. When the form comes back, that is compared
with what is stored now. If they differ, nothing is saved, and the person is shown what changed.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any

from django import forms
from django.contrib import messages
from django.core import signing
from django.db import transaction
from django.db.models import Model
from django.http import HttpRequest, QueryDict
from django.utils.html import format_html
from django.utils.text import Truncator, capfirst

from closient.lib.db.advisory import transaction_lock

FIELD = "seen"
HEADING = "This was changed after you opened the page, so nothing was done."
_LONGEST_SHOWN = 500
# A thing that is no row, such as the preview of an import, has this name and takes no lock.
_NO_ROW = ""

# By label, what a page shows of one thing. A list or a set is compared entry by entry.
Facts = Mapping[str, object]
_Value = str | list[str]


class Seen:
    """What a page shows now. A `form` edits the first thing, and has its stored values as initial ones."""

    def __init__(self, things: Mapping[Model | None, Facts], form: forms.BaseForm | None = None) -> None:
        self.fields = {field.name: field for field in form or () if not field.field.disabled}
        self.titles = {_name_of(row): f"{row}: " if len(things) > 1 else "" for row in things}
        self.values = {
            _name_of(row): {label: _as_text(fact) for label, fact in facts.items()}
            for row, facts in things.items()
        }
        self.edited = next(iter(self.values), _NO_ROW)
        if self.fields:
            self.values[self.edited] |= {name: _as_drawn(field) for name, field in self.fields.items()}

    def hidden_field(self) -> str:
        token = signing.dumps(self.values, salt=__name__, compress=True)
        return format_html('<input type="hidden" name="{}" value="{}">', FIELD, token)

    def changes(self, request: HttpRequest) -> list[str]:
        """A sentence for each thing that has changed since the page which sent this request was drawn."""
        try:
            then = _seen_by(request)
        except signing.BadSignature:
            return ["We cannot tell what the page showed. Check it again."]
        return [
            self.titles[name] + self._in_words(key, then[name][key], now)
            for name, values in self.values.items()
            for key, now in values.items()
            if then.get(name, {}).get(key, now) != now
        ]

    def warn_if_stale(self, request: HttpRequest) -> bool:
        """For a form that is only a button. If it is stale, the next page says what changed."""
        if changes := self.changes(request):
            messages.error(request, " ".join([HEADING, *changes]))
        return bool(changes)

    def has_changed(self, request: HttpRequest, row: Model) -> bool:
        name = _name_of(row)
        return _seen_if_known(request).get(name, self.values[name]) != self.values[name]

    def merged(self, request: HttpRequest) -> QueryDict:
        """What was typed, together with the other person's changes, so that saving it again loses neither."""
        data, then = request.POST.copy(), _seen_if_known(request).get(self.edited, {})
        for name, field in self.fields.items():
            now = self.values[self.edited][name]
            if then.get(name, now) != now:
                _put(data, field, _merge(then[name], _as_sent(data, field), now))
        return data

    def _in_words(self, key: str, then: _Value, now: _Value) -> str:
        field = self.fields.get(key)
        label = capfirst(field.label if field else key)
        if isinstance(then, str) and isinstance(now, str):
            return f"{label} was {_shown([then], field)}, and is now {_shown([now], field)}."
        parts = {"added": _without(now, then), "removed": _without(then, now)}
        told = [f"{how} {_shown(entries, field)}" for how, entries in parts.items() if entries]
        return f"{label}: {'; '.join(told) or 'the order changed'}."


@contextmanager
def one_at_a_time(request: HttpRequest) -> Iterator[None]:
    """Of two forms for one row that come at once, the second waits, and then sees the first's change."""
    names = sorted(_seen_if_known(request).keys() - {_NO_ROW})
    with transaction.atomic() if names else nullcontext():
        for name in names:
            transaction_lock(f"form for {name}")
        yield


def _seen_by(request: HttpRequest) -> dict[str, dict[str, _Value]]:
    token = request.POST.get(FIELD)
    return signing.loads(token, salt=__name__) if token else {}


def _seen_if_known(request: HttpRequest) -> dict[str, dict[str, _Value]]:
    try:
        return _seen_by(request)
    except signing.BadSignature:
        return {}


def _name_of(row: Model | None) -> str:
    return _NO_ROW if row is None else f"{row._meta.db_table} {row.pk}"


def _as_text(fact: object) -> _Value:
    if isinstance(fact, list | tuple | set):
        return sorted(map(str, fact))
    return "" if fact is None else str(fact)


def _is_a_list(field: forms.BoundField) -> bool:
    """A text box that holds a list says so with the attribute `has_an_entry_a_line`."""
    has_choices = isinstance(field.field, forms.MultipleChoiceField | forms.ModelMultipleChoiceField)
    return has_choices or hasattr(field.field, "has_an_entry_a_line")


def _parts(field: forms.BoundField) -> dict[str, forms.Widget]:
    """By name, its one input, or the two of a date and time."""
    widget = field.field.widget
    if isinstance(widget, forms.MultiWidget):
        return {f"{field.name}_{index}": part for index, part in enumerate(widget.widgets)}
    return {field.name: widget}


def _as_drawn(field: forms.BoundField) -> _Value:
    """Its initial value, as a browser would send it back."""
    data, widget = QueryDict(mutable=True), field.field.widget
    value = field.field.prepare_value(field.initial)
    values: Any = widget.decompress(value) if isinstance(widget, forms.MultiWidget) else [value]
    for (name, part), one in zip(_parts(field).items(), values, strict=True):
        shown = (
            "on" * one if isinstance(one, bool) else one if isinstance(one, list) else part.format_value(one)
        )
        data.setlist(name, list(map(str, shown)) if isinstance(shown, list) else [shown or ""])
    return _as_sent(data, field)


def _as_sent(data: QueryDict, field: forms.BoundField) -> _Value:
    texts = [text.replace("\r\n", "\n").strip() for name in _parts(field) for text in data.getlist(name)]
    if not _is_a_list(field):
        return " ".join(texts).strip()
    entries = [line.strip() for text in texts for line in text.split("\n") if line.strip()]
    return entries if isinstance(field.field.widget, forms.Textarea) else sorted(entries)


def _put(data: QueryDict, field: forms.BoundField, value: _Value) -> None:
    names = list(_parts(field))
    if isinstance(value, list):
        is_typed = isinstance(field.field.widget, forms.Textarea)
        data.setlist(field.name, ["\n".join(value)] if is_typed else value)
        return
    texts = [*value.split(" ", len(names) - 1), *[""] * len(names)]
    for name, text in zip(names, texts, strict=False):
        data[name] = text


def _merge(then: _Value, typed: _Value, now: _Value) -> _Value:
    """A list takes both people's additions and removals. Of a single value, what was typed wins."""
    if isinstance(typed, str):
        return now if typed == then else typed
    return list(dict.fromkeys([*_without(now, _without(then, typed)), *_without(typed, then)]))


def _without(entries: _Value, others: _Value) -> list[str]:
    excluded = set(others)
    return [entry for entry in entries if entry not in excluded]


def _shown(values: list[str], field: forms.BoundField | None) -> str:
    if field and isinstance(field.field, forms.BooleanField):
        return "ticked" if any(values) else "not ticked"
    choices = getattr(field.field, "choices", ()) if field else ()
    words = {str(value): str(label) for value, label in choices}
    text = ", ".join(words.get(value, value) for value in values)
    return f"“{Truncator(text).chars(_LONGEST_SHOWN)}”" if text else "empty"
