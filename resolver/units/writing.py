"""The SQL that writes units and scans, given as rows.

On plain PostgreSQL, one statement writes any number of them. On Citus that statement would lock several
shards and commit in two phases, so each shard gets statements of its own, with the rows in a VALUES list.
The statements for one worker share a transaction, which Citus commits in one phase.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db import DatabaseError, connection, transaction

from closient.lib.db import citus, sql, timeouts
from resolver.units import shards

Row = dict[str, Any]

# Every writer takes its rows in key order, so overlapping batches cannot deadlock.
_LOCK = """
    INSERT INTO resolver_unit AS unit (key) {rows}
    ON CONFLICT (key) DO UPDATE SET version = unit.version WHERE false
"""
_LOCK_ALL = _LOCK.format(
    rows='SELECT key FROM unnest(%(keys)s::text[]) AS wanted (key) ORDER BY key COLLATE "C"'
)

# A unit is written only if nobody has changed it since it was read, and its scans only with it.
_WRITE_UNITS = """
    INSERT INTO resolver_unit AS unit (
        key, version, total_scans, retailer_scans, consumer_scans, retail_places, first_seen,
        history, sale_spots)
    {rows}
    ON CONFLICT (key) DO UPDATE SET
        version = excluded.version, total_scans = excluded.total_scans,
        retailer_scans = excluded.retailer_scans, consumer_scans = excluded.consumer_scans,
        retail_places = excluded.retail_places, first_seen = excluded.first_seen,
        history = excluded.history,
        sale_spots = CASE WHEN excluded.sale_spots = '' THEN unit.sale_spots ELSE excluded.sale_spots END
    WHERE unit.version = excluded.version - 1
    RETURNING key
"""
_UNITS_FROM_JSON = """
    SELECT key, version, total, sales, consumers, places, to_timestamp(first_seen), history, spots
    FROM json_to_recordset(%(units)s) AS new (
        key text, version bigint, total bigint, sales bigint, consumers bigint, places int,
        first_seen float8, history text, spots text)
    ORDER BY key COLLATE "C"
"""
_ONE_UNIT = """(
    %(key)s, %(version)s, %(total)s, %(sales)s, %(consumers)s, %(places)s,
    to_timestamp(%(first_seen)s::float8), %(history)s, %(spots)s)"""

_APPEND_SCANS = """
    INSERT INTO resolver_scan (
        unit_id, number, kind, scanned_at, received_at, retailer_id, gln, lat, lon, event_id, shopper,
        lot, expiry, dates, cancels, batch_id, container, is_derived, alerted,
        decision, reasons, quantity, country)
    {rows}
"""
_SCANS_FROM_JSON = """
    SELECT key, number, kind, to_timestamp(at), now(), retailer, gln, lat, lon,
        event_id, shopper, lot, expiry, dates, cancels, batch_id, container, is_derived, alerted,
        decision, reasons, quantity, country
    FROM json_to_recordset(%(scans)s) AS new (
        key text, number bigint, kind text, at float8, retailer uuid, gln text, lat float8, lon float8,
        event_id text, shopper text, lot text, expiry date, dates text, cancels text, batch_id uuid,
        container text, is_derived boolean, alerted boolean, decision text, reasons text, quantity int,
        country text)
"""
_ONE_SCAN = """(
    %(key)s, %(number)s, %(kind)s, to_timestamp(%(at)s::float8), now(), %(retailer)s, %(gln)s,
    %(lat)s, %(lon)s, %(event_id)s, %(shopper)s, %(lot)s, %(expiry)s, %(dates)s, %(cancels)s, %(batch_id)s,
    %(container)s, %(is_derived)s, %(alerted)s, %(decision)s, %(reasons)s, %(quantity)s, %(country)s)"""
_APPEND_NEW_SCANS = f"{_APPEND_SCANS} ON CONFLICT DO NOTHING"

_WRITE_ALL = f"""
    WITH written AS ({_WRITE_UNITS.format(rows=_UNITS_FROM_JSON)}), appended AS (
        {_APPEND_SCANS.format(rows=_SCANS_FROM_JSON)}
        WHERE (SELECT count(*) FROM written) = %(count)s OR key IN (SELECT key FROM written)
    )
    SELECT key FROM written
"""


def lock(keys: Collection[str]) -> None:
    """Hold these units until the transaction ends, creating any that were never scanned."""
    if citus.is_installed():
        _insert_by_shard(_LOCK, "(%(key)s)", [{"key": key} for key in set(keys)], shards.of(keys))
    else:
        sql.rows(_LOCK_ALL, keys=sql.array(keys))


def write(units: Sequence[Row], scans: Sequence[Row], *, is_alone: bool) -> list[str]:
    """Returns the keys of the units that were written.

    `is_alone` promises that the caller's transaction, if it has one, changes no table on Citus's coordinator.
    """
    if not citus.is_installed():
        rows = sql.rows(_WRITE_ALL, units=sql.json(units), scans=sql.json(scans), count=len(units))
        return [key for (key,) in rows]
    placed = shards.of([unit["key"] for unit in units])
    if connection.in_atomic_block and not is_alone:
        return _write_in_two_phases(placed, units, scans)
    by_worker = [list(some) for _, some in groupby(placed, attrgetter("worker"))]
    if connection.in_atomic_block or len(by_worker) == 1:
        return _write_on(placed, units, scans)
    return [key for some in by_worker for key in _try_to_write_on(some, units, scans)]


def append_unless_stored(scans: Sequence[Row]) -> None:
    if citus.is_installed():
        with transaction.atomic(savepoint=False):
            _insert_by_shard(_APPEND_NEW_SCANS, _ONE_SCAN, scans, shards.of([scan["key"] for scan in scans]))
    else:
        sql.rows(_APPEND_NEW_SCANS.format(rows=_SCANS_FROM_JSON), scans=sql.json(scans))


def _write_in_two_phases(
    placed: Sequence[shards.Shard], units: Sequence[Row], scans: Sequence[Row]
) -> list[str]:
    """Citus overlooks changes to the coordinator's own tables, such as a case, and would commit them apart.

    It commits in two phases after any INSERT ... SELECT, even of no rows, so the scans are written by one.
    """
    written = {key for (key,) in _insert_by_shard(_WRITE_UNITS, _ONE_UNIT, units, placed)}
    kept = [scan for scan in scans if scan["key"] in written]
    sql.rows(_APPEND_SCANS.format(rows=_SCANS_FROM_JSON), scans=sql.json(kept))
    return list(written)


@transaction.atomic(savepoint=False)
def _write_on(placed: Sequence[shards.Shard], units: Sequence[Row], scans: Sequence[Row]) -> list[str]:
    written = {key for (key,) in _insert_by_shard(_WRITE_UNITS, _ONE_UNIT, units, placed)}
    # Sending the same timeouts again would cost a round trip to the worker.
    with timeouts.waiting(None):
        _insert_by_shard(_APPEND_SCANS, _ONE_SCAN, [scan for scan in scans if scan["key"] in written], placed)
    return list(written)


@transaction.atomic
def _try_to_write_on(placed: Sequence[shards.Shard], units: Sequence[Row], scans: Sequence[Row]) -> list[str]:
    """Another worker may have committed already, and an error here would hide that from the caller.

    So this worker's units count as not written. The caller tries them again, and meets the error then.
    """
    try:
        return _write_on(placed, units, scans)
    except DatabaseError:
        transaction.set_rollback(True)
        return []


def _insert_by_shard(
    statement: str, one_row: str, rows: Sequence[Row], placed: Sequence[shards.Shard]
) -> list[tuple[Any, ...]]:
    """Only the rows that lie on these shards."""
    rows_of = defaultdict(list)
    for row in rows:
        rows_of[row["key"]].append(row)
    parts = ([row for key in shard.keys for row in rows_of[key]] for shard in placed)
    return sql.rows_of_all([sql.with_values(statement, one_row, part) for part in parts if part])
