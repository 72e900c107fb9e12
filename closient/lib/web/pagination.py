"""Numbered pages and search, the same for every list route."""

from typing import Any, Generic, TypeVar

from django.db.models import Q, QuerySet
from ninja import Field, Schema

from closient.lib.web.schemas import SearchText

Item = TypeVar("Item")


class Pagination(Schema):
    page: int
    page_size: int
    total_count: int
    total_pages: int
    has_next: bool
    has_previous: bool


class Page(Schema, Generic[Item]):
    data: list[Item]
    pagination: Pagination


class PageParams(Schema):
    page: int = Field(1, ge=1, le=100_000_000)
    page_size: int = Field(25, ge=1, le=100)

    def of(self, rows: QuerySet[Any, Any] | list[Any]) -> dict[str, Any]:
        total = len(rows) if isinstance(rows, list) else rows.count()
        start = (self.page - 1) * self.page_size
        pages = -(-total // self.page_size)
        return {
            "data": list(rows[start : start + self.page_size]) if start < total else [],
            "pagination": {
                "page": self.page,
                "page_size": self.page_size,
                "total_count": total,
                "total_pages": pages,
                "has_next": self.page < pages,
                "has_previous": self.page > 1,
            },
        }


class SearchParams(PageParams):
    q: SearchText = ""


def matching(text: str, *columns: str) -> Q:
    """Each word is in one of the columns, in any letter case."""
    return Q(
        *(Q(*((f"{name}__icontains", word) for name in columns), _connector=Q.OR) for word in text.split())
    )
