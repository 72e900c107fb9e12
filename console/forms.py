"""Forms only gather values. The API's schemas and functions judge them, so that no rule is written twice."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from typing import Any

from django import forms
from django.db import connection, models, transaction
from django.http import HttpRequest, HttpResponse

from closient.gs1 import Gs1Error, Gtin
from closient.lib.web import stale_pages
from closient.lib.web.errors import Conflict, Invalid, Problem
from closient.lib.web.stale_pages import Seen
from console.pages import page
from console.wording import for_people
from orgs import limits

_SENDINGS = limits.Limit("console form", 1, 24 * limits.HOUR)


class Form(forms.Form):
    template_name = "console/fields.html"

    def filled(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}

    def changes(self) -> dict[str, Any]:
        """The values that differ from the stored ones."""
        return {
            name: self.cleaned_data[name]
            for name in self.changed_data
            if not self.fields[name].widget.value_omitted_from_data(self.data, self.files, name)
        }

    def refuse(self, problem: Problem) -> None:
        """Put each of its faults beside the field that it names, if the form has one."""
        faults = (
            problem.extra["details"]
            if isinstance(problem, Invalid)
            else [{"field": "", "message": problem.detail}]
        )
        labels = {field.name: field.label for field in self}
        for fault in faults:
            name, *path = fault["field"].split(".")
            entry = f"Entry {int(path[0]) + 1}: " if path and path[0].isdecimal() else ""
            self.add_error(
                name if name in self.fields else None, entry + for_people(fault["message"], labels)
            )


class Text(forms.CharField):
    """Optional unless it says otherwise. With `rows`, it has several lines."""

    def __init__(self, label: str, help_text: str = "", *, rows: int = 0, required: bool = False) -> None:
        widget = forms.Textarea({"rows": rows}) if rows else forms.TextInput({"autocomplete": "off"})
        super().__init__(label=label, help_text=help_text, required=required, widget=widget)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")

    def has_changed(self, initial: Any, data: Any) -> bool:
        return self.to_python(initial) != self.to_python(data)


class Barcode(Text):
    """Its digits may be grouped as they are printed."""

    def __init__(self, help_text: str = "", *, required: bool = False) -> None:
        super().__init__("Barcode number", help_text, required=required)
        self.widget.attrs["inputmode"] = "numeric"

    def to_python(self, value: Any) -> str:
        digits = "".join(super().to_python(value).replace("-", " ").split())
        try:
            return digits and str(Gtin.parse(digits))
        except Gs1Error as error:
            raise forms.ValidationError(str(error)) from None


class Day(forms.DateField):
    def __init__(self, label: str, help_text: str = "") -> None:
        widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
        super().__init__(
            label=label, help_text=help_text, required=False, widget=widget, input_formats=["%Y-%m-%d"]
        )


def choice(label: str, choices: Any, blank: str = "", help_text: str = "") -> forms.ChoiceField:
    """With `blank`, the words for choosing none, it is optional."""
    listed = choices.choices if isinstance(choices, type) and issubclass(choices, models.Choices) else choices
    return forms.ChoiceField(
        label=label,
        choices=[("", blank), *listed] if blank else listed,
        required=not blank,
        help_text=help_text,
    )


class _Unconfirmed(Exception):
    pass


def ask_first(request: HttpRequest, warnings: Sequence[str]) -> None:
    """Within `handle`, shows the form again with these warnings, until the person accepts exactly these."""
    if warnings and request.POST.get("accepted") != _digest(warnings):
        raise _Unconfirmed(*warnings)


def _digest(warnings: Sequence[str]) -> str:
    return hashlib.sha256("\n".join(warnings).encode()).hexdigest()


def handle(
    request: HttpRequest,
    form_class: Callable[..., Any],
    act: Callable[[Any], HttpResponse | None],
    initial: Mapping[str, Any] | None = None,
    template: str = "form",
    *,
    shows: Mapping[models.Model | None, stale_pages.Facts] | None = None,
    remove: Callable[[], HttpResponse] | None = None,
    **context: Any,
) -> HttpResponse:
    """Show the form, or act on it. After a refusal, or if `act` gives None, it is shown again as typed.

    `shows` is the stored thing that the form changes, with any facts of it that are not fields of the form.
    `remove` is for the form's second button, whose words are `removal`.
    """
    seen = context["seen"] = Seen(shows, form_class(initial=initial)) if shows else None
    if request.method != "POST":
        return page(request, template, form=form_class(initial=initial), **context)
    if seen and (changes := seen.changes(request)):
        form = form_class(seen.merged(request), initial=initial)
        return page(request, template, status=409, form=form, changes=changes, **context)
    form = form_class(request.POST, request.FILES, initial=initial)
    is_valid = form.is_valid()
    try:
        # A refusal must leave the transaction of `one_at_a_time` fit for drawing the page.
        with transaction.atomic() if connection.in_atomic_block else nullcontext():
            if remove and "remove" in request.POST:
                return remove()
            if is_valid and (reply := act(form)):
                return reply
    except Problem as problem:
        form.refuse(problem)
    except _Unconfirmed as question:
        context |= {"warnings": question.args, "accepted": _digest(question.args)}
    return page(request, template, status=422 if form.errors else 200, form=form, **context)


def only_once(request: HttpRequest) -> None:
    """For a form that makes something new. Each page has its own CSRF token, which a reload repeats."""
    if (
        "csrfmiddlewaretoken" in request.POST
        and limits.count(request, _SENDINGS, request.POST.urlencode()) > 1
    ):
        raise Conflict(
            "You sent this form before, so nothing was done this time. See whether it worked then."
        )


class Search(Form):
    q = forms.CharField(label="Search", required=False, max_length=200, widget=forms.SearchInput)

    @property
    def words(self) -> str:
        return str(self.cleaned_data["q"]) if self.is_valid() else ""
