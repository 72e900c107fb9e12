"""Every write of a fact notes what it touched, in its own transaction, so that no crash can lose the rest."""

import time
from collections.abc import Iterable
from datetime import timedelta

from django.db.models import DateTimeField, ExpressionWrapper, QuerySet
from django.db.models.functions import Now

from closient.lib.chunks import chunks
from closient.lib.db import sql
from resolver.models import Touched

KEYS_IN_A_ROW = 2000
# How long the worker leaves a row to the request or the job that wrote it.
GRACE = timedelta(seconds=6)

_ADD = """
    INSERT INTO resolver_touched (keys, since, source, due_at)
    VALUES (%(keys)s::text[], %(since)s, %(source)s, statement_timestamp() + %(grace)s)
"""


class Backlog:
    """What one organization has touched by one route. A call that is sent again finishes it too."""

    def __init__(self, route: str, organization: str = "", grace: timedelta = GRACE) -> None:
        self.source, self.grace = f"{route} {organization}".strip(), grace
        self.kept_at = time.monotonic()

    def touch(self, keys: Iterable[str], since: float | None = None) -> None:
        """With `since`, whatever they have held from then on is touched as well."""
        for some in chunks(keys, KEYS_IN_A_ROW):
            sql.rows(_ADD, keys=sql.array(some), since=since, source=self.source, grace=self.grace)

    def rows(self) -> QuerySet[Touched]:
        return Touched.objects.filter(source=self.source)

    def keep(self) -> None:
        """Call it often during long work, or the worker will start on the same rows."""
        if time.monotonic() - self.kept_at > self.grace.total_seconds() / 3:
            self.rows().update(due_at=ExpressionWrapper(Now() + self.grace, DateTimeField()))
            self.kept_at = time.monotonic()


# For what changes no answer that has been given, and can wait for the worker.
LATER = Backlog("later", grace=timedelta(0))


def overdue() -> QuerySet[Touched]:
    return Touched.objects.filter(due_at__lte=Now())
