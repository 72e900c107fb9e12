"""What the apps' admin pages share."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, cast

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.admin import ModelAdmin, TabularInline

from closient.web.errors import Problem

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
    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return list(self.fields)


@contextmanager
def refusals_as_messages(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except Problem as problem:
        messages.error(request, problem.detail)
