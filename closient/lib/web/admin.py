"""What the apps' admin pages share."""

from collections.abc import Callable, Iterable
from functools import cached_property, wraps
from typing import Any, cast

from django.contrib.admin.utils import quote, unquote
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.urls import reverse
from django.utils.html import format_html
from unfold.admin import ModelAdmin, TabularInline

from closient.lib.web.stale_pages import HEADING, Facts, Seen, one_at_a_time

MOST_ROWS_LISTED = 10_000


class StaffAdmin(ModelAdmin):  # type: ignore[misc]  # The theme has no type annotations.
    """Each of its forms is refused if its rows have changed since the page was drawn."""

    change_form_before_template = "admin/seen.html"

    def facts(self, row: Any) -> Facts:
        """What a change, a decision or a deletion rests on, apart from the fields of the row's form."""
        return {}

    def seen_of_rows(self, rows: Iterable[Model]) -> Seen:
        return Seen({row: {"Name": row, **self.facts(row)} for row in rows})

    def seen_of(self, request: HttpRequest, row: Model) -> Seen:
        form = super().get_form(request, row, change=True)(instance=row)
        return Seen({row: self.facts(row)}, form)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **options: Any) -> Any:
        form = super().get_form(request, obj, change, **options)
        # Django also calls this only to list the fields, and then without `change`.
        if not change or request.method != "POST":
            return form
        seen = self.seen_of(request, obj)
        changes = seen.changes(request)
        return _refusing(form, seen.merged(request), changes) if changes else form

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: Any = None,
    ) -> HttpResponse:
        with one_at_a_time(request):
            row = self.get_object(request, unquote(object_id)) if object_id else None
            context = {"seen": row and self.seen_of(request, row), **(extra_context or {})}
            page: HttpResponse = super().changeform_view(request, object_id, form_url, context)
        return page

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        with one_at_a_time(request):
            row = self.get_object(request, unquote(object_id))
            seen = self.seen_of(request, row) if row and self.has_delete_permission(request, row) else None
            if seen and seen.warn_if_stale(request):
                return HttpResponseRedirect(request.get_full_path())
            page: HttpResponse = super().delete_view(request, object_id, {"seen": seen})
        return page

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        actions = super().get_actions(request) | self.more_actions(request)
        return {name: (_unless_stale(act), name, words) for name, (act, _, words) in actions.items()}

    def more_actions(self, request: HttpRequest) -> dict[str, Any]:
        return {}

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        with one_at_a_time(request):
            page: HttpResponse = super().changelist_view(request, extra_context)
        context = getattr(page, "context_data", {})
        if "cl" in context and self.get_actions(request):
            context["seen"] = self.seen_of_rows(context["cl"].result_list)
        elif "queryset" in context:
            context["seen"] = self.seen_of_rows(context["queryset"])
        return page


def _refusing(form: Any, merged: QueryDict, changes: list[str]) -> Any:
    """The same form, holding both people's values, and invalid because of the changes."""

    class Stale(form):  # type: ignore[misc]
        def __init__(self, _sent: QueryDict, *others: Any, **options: Any) -> None:
            super().__init__(merged, *others, **options)

        def clean(self) -> None:
            raise ValidationError([HEADING, *changes, "What you typed is kept. Check it, and save again."])

    return Stale


def _unless_stale(act: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(act)
    def checked(pages: StaffAdmin, request: HttpRequest, rows: QuerySet[Any]) -> Any:
        is_stale = pages.seen_of_rows(rows[:MOST_ROWS_LISTED]).warn_if_stale(request)
        return None if is_stale else act(pages, request, rows)

    return checked


class StaffInline(TabularInline):  # type: ignore[misc]
    extra = 0


class ReadOnly:
    """For rows that only the product's own functions may write."""

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ReadOnlyAdmin(ReadOnly, StaffAdmin):
    pass


class CappedPaginator(Paginator[Any]):
    """Stops counting, because counting a million rows is what makes a list slow. Search finds the rest."""

    @cached_property
    def count(self) -> int:
        rows = cast("QuerySet[Any]", self.object_list)
        return rows.order_by().values("pk")[:MOST_ROWS_LISTED].count()


class LargeTableAdmin(ReadOnlyAdmin):
    paginator = CappedPaginator
    show_full_result_count = False
    sortable_by = ()


class ReadOnlyInline(ReadOnly, StaffInline):
    hide_title = True

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return list(self.fields)


def outside_link(url: str) -> str:
    return (
        format_html('<a class="staff-link" href="{0}" rel="noreferrer" target="_blank">{0}</a>', url)
        if url
        else "-"
    )


def admin_link(row: Model, text: object = None) -> str:
    url = reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_change", args=[quote(row.pk)])
    return format_html('<a class="staff-link" href="{}">{}</a>', url, text or row)
