"""Counts each scan into its day exactly once, away from the scan path.

A slice's counts and the watermark move in one transaction, so a crash repeats or loses nothing.
The list of each case's shops moves with them. A scan with no serial counts only if it is an alert. Only some
of the others are kept, and which ones would tell a brand of a retailer's own withdrawals.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db import connection, transaction
from django.db.models import Min

from closient.lib.db import citus, sql
from closient.lib.db.advisory import transaction_lock, try_transaction_lock
from resolver.cases import shops
from resolver.decisions.keys import FIRST_UNIT, lot_key
from resolver.models import Scan, Watermark

SLICE = timedelta(minutes=10)
# A transaction takes its start time a moment before it shows in pg_stat_activity.
LAG = timedelta(seconds=2)
# For a session whose transactions we are not allowed to see, such as another role's.
BLIND_LAG = timedelta(minutes=15)
LOCK = "roll up scans"
_GTIN_STARTS_AT = f"CASE WHEN unit_id >= '{FIRST_UNIT}' THEN 1 ELSE {len(lot_key('', '')) + 1} END"
_TICK = timedelta(microseconds=1)

# A scan's received_at is its transaction's start, so any transaction still open may yet add one there.
# On Citus too, every such transaction begins on the coordinator. Citus's own sessions begin none.
_HORIZON = """
    SELECT least(now() - %(lag)s, min(coalesce(xact_start, now() - %(blind)s)) - %(tick)s)
    FROM pg_stat_activity
    WHERE datname = current_database() AND pid <> pg_backend_pid()
        AND coalesce(backend_type, 'client backend') = 'client backend'
        AND (xact_start IS NOT NULL OR coalesce(state, 'disabled') = 'disabled')
        AND has_table_privilege(usesysid, 'resolver_scan', 'INSERT')
        AND application_name !~ '^(Citus |citus_(internal|rebalancer|run_command) )'
"""

_COUNT = f"""
    WITH slice AS (
        SELECT substr(unit_id, {_GTIN_STARTS_AT}, 14) AS gtin, (scanned_at AT TIME ZONE 'UTC')::date AS day,
               count(*) AS scans, count(*) FILTER (WHERE alerted) AS alerts
        FROM resolver_scan
        WHERE received_at > %s AND received_at <= %s AND (unit_id >= '{FIRST_UNIT}' OR alerted)
        GROUP BY 1, 2
    ), by_product AS (
        INSERT INTO resolver_productday AS held (gtin, day, scans, alerts)
        SELECT gtin, day, scans, alerts FROM slice
        ON CONFLICT (gtin, day) DO UPDATE
            SET scans = held.scans + excluded.scans, alerts = held.alerts + excluded.alerts
    )
    INSERT INTO resolver_totalday AS held (day, scans, alerts)
    SELECT day, sum(scans), sum(alerts) FROM slice GROUP BY day
    ON CONFLICT (day) DO UPDATE
        SET scans = held.scans + excluded.scans, alerts = held.alerts + excluded.alerts
"""

_SUBTRACT = """
    WITH slice AS (
        SELECT gtin, day, sum(scans) AS scans, sum(alerts) AS alerts
        FROM json_to_recordset(%(scans)s) AS gone (gtin text, day date, scans int, alerts int) GROUP BY 1, 2
    ), by_product AS (
        UPDATE resolver_productday AS held
        SET scans = held.scans - slice.scans, alerts = held.alerts - slice.alerts
        FROM slice WHERE held.gtin = slice.gtin AND held.day = slice.day
    )
    UPDATE resolver_totalday AS held SET scans = held.scans - gone.scans, alerts = held.alerts - gone.alerts
    FROM (SELECT day, sum(scans) AS scans, sum(alerts) AS alerts FROM slice GROUP BY day) AS gone
    WHERE held.day = gone.day
"""


def subtract(removed: Sequence[Scan], explained: Sequence[Scan]) -> None:
    """In the transaction that deletes the `removed`, and makes the `explained` alerts plain scans.

    Until it ends, no slice is counted.
    """
    transaction_lock(LOCK)
    through = watermark()
    rows = [
        {"gtin": scan.gtin, "day": scan.scanned_at.date(), "scans": gone, "alerts": int(scan.alerted)}
        for scans, gone in ((removed, 1), (explained, 0))
        for scan in scans
        if is_counted(scan, through)
    ]
    sql.rows(_SUBTRACT, scans=sql.json(rows))
    shops.list_again({scan.unit_id for scan in removed})


def is_counted(scan: Scan, through: datetime | None) -> bool:
    return bool(through and scan.received_at <= through and (scan.serial or scan.alerted))


def watermark() -> datetime | None:
    """Scans with `received_at` up to this are counted, and may be purged. None before the first run."""
    return Watermark.objects.values_list("through", flat=True).first()


@transaction.atomic
def advance(lag: timedelta = LAG) -> bool:
    """Count one slice, and tell whether more wait. The caller's transaction may record no scan after it."""
    if not try_transaction_lock(LOCK):
        return False
    lags: dict[str, Any] = {"lag": lag, "blind": BLIND_LAG, "tick": _TICK}
    with connection.cursor() as cursor:
        # A statement of its own: the count's snapshot must be taken after we see who is still writing.
        cursor.execute(_HORIZON, lags)
        horizon: datetime = cursor.fetchone()[0]
        citus.await_commits()
        start = watermark() or beginning(horizon)
        end = min(start + SLICE, horizon)
        if end < start:
            return False
        cursor.execute(_COUNT, [start, end])
    shops.add_slice(start, end)
    Watermark.objects.update_or_create(id=1, defaults={"through": end})
    return shops.add_new_cases() or end < horizon


def beginning(horizon: datetime) -> datetime:
    first: datetime | None = Scan.objects.aggregate(first=Min("received_at"))["first"]
    return min(first - _TICK, horizon) if first else horizon
