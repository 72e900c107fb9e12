"""Deletes shoppers' old scan rows. Counters, verdicts and roll-ups do not read them, and stay."""

from datetime import timedelta

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from closient.lib.db.advisory import try_transaction_lock
from resolver.scans import rollups

BATCH = 1000

# The walk follows the index of shoppers, which holds no retailer's row. The index on received_at would
# lead to ever more of those, as new scans fill the space that purged ones leave between them.
_BY_INDEX = "SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off; SET LOCAL enable_sort = off"
_DELETE = """
    WITH purged AS (
        DELETE FROM resolver_scan WHERE (unit_id, number) IN (
            SELECT unit_id, number FROM resolver_scan
            WHERE NOT shopper = '' AND shopper >= %s AND scanned_at < %s AND received_at <= %s
            ORDER BY shopper LIMIT %s
        )
        RETURNING shopper
    )
    SELECT count(*), max(shopper) FROM purged
"""


class Purge:
    """Each call deletes one batch, and tells whether more wait."""

    def __init__(self) -> None:
        self._reached = ""

    def __call__(self) -> bool:
        if (counted := rollups.watermark()) is None:
            return False
        cutoff = timezone.now() - timedelta(days=settings.CONSUMER_SCAN_DAYS)
        with transaction.atomic(), connection.cursor() as cursor:
            if not try_transaction_lock("purge scans"):
                return False
            cursor.execute(_BY_INDEX)
            cursor.execute(_DELETE, [self._reached, cutoff, counted, BATCH])
            count, last = cursor.fetchone()
        self._reached = last if count == BATCH else ""
        return bool(self._reached)
