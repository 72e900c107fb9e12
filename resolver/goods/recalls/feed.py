"""The feed for tills that work offline, and the order of changes that lets it miss none."""

from datetime import datetime
from typing import Any

from django.db import connection

from closient.lib.db.advisory import transaction_lock
from closient.lib.web.pagination import PageParams
from resolver.models import Recall

_LOCK = "recall feed"
_NEXT = "SELECT greatest(clock_timestamp(), max(updated_at) + interval '1 microsecond') FROM resolver_recall"


def next_moment() -> datetime:
    """The `updated_at` of this transaction's change. Take any other lock first.

    Writers take turns from here to their commits, so the times rise in the order that changes become
    visible, whatever a node's clock says and even if the database's is set back.
    """
    transaction_lock(_LOCK)
    with connection.cursor() as cursor:
        cursor.execute(_NEXT)
        moment: datetime = cursor.fetchone()[0]
    return moment


def page(since: datetime | None, params: PageParams) -> dict[str, Any]:
    """The latest change first, so that a change between two pages repeats a row instead of hiding one."""
    # A change that has its time but not its commit would be older than this poll, and not in it.
    transaction_lock(_LOCK)
    recalls = Recall.objects.order_by("-updated_at", "-id")
    if since:
        recalls = recalls.filter(updated_at__gte=since)
    while True:
        found = params.of(recalls)
        # A row that came after the count may have pushed another off what looks like the last page.
        if found["pagination"]["has_next"] or found["pagination"]["total_count"] == recalls.count():
            return found
