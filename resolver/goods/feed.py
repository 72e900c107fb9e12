"""Feeds of changed rows, and the order of changes that lets a feed miss none."""

from datetime import datetime
from typing import Any

from django.db import connection
from django.db.models import Model, QuerySet

from closient.lib.db.advisory import transaction_lock
from closient.lib.web.pagination import PageParams

_NEXT = "SELECT greatest(clock_timestamp(), max(updated_at) + interval '1 microsecond') FROM {}"


def next_moment(model: type[Model]) -> datetime:
    """The `updated_at` of this transaction's change. Take any other lock first.

    Writers take turns from here to their commits, so the times rise in the order that changes become
    visible, whatever a node's clock says and even if the database's is set back.
    """
    _take_a_turn(model)
    with connection.cursor() as cursor:
        cursor.execute(_NEXT.format(model._meta.db_table))
        moment: datetime = cursor.fetchone()[0]
    return moment


def page(rows: QuerySet[Any], since: datetime | None, params: PageParams) -> dict[str, Any]:
    """The latest change first, so that a change between two pages repeats a row instead of hiding one."""
    # A change that has its time but not its commit would be older than this poll, and not in it.
    _take_a_turn(rows.model)
    rows = rows.order_by("-updated_at", "-id")
    if since:
        rows = rows.filter(updated_at__gte=since)
    while True:
        found = params.of(rows)
        # A row that came after the count may have pushed another off what looks like the last page.
        if found["pagination"]["has_next"] or found["pagination"]["total_count"] == rows.count():
            return found


def _take_a_turn(model: type[Model]) -> None:
    transaction_lock(f"{model._meta.model_name} feed")
