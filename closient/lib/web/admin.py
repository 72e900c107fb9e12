"""What the apps' admin pages share."""

from functools import cached_property
from typing import Any, cast

from django.contrib.admin.utils import quote
from django.core.paginator import Paginator
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from unfold.admin import ModelAdmin, TabularInline

MOST_ROWS_LISTED = 10_000


class StaffAdmin(ModelAdmin):  # type: ignore[misc]  # The theme has no type annotations.
    pass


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
