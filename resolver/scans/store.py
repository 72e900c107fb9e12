"""The scan path's SQL: one statement reads, and one writes, for one unit or a thousand.

Parameters travel as JSON. An array's length would make PostgreSQL plan each call afresh.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import orjson

from closient.db.statement import Statement
from resolver.verdicts.sightings import Sighting
from resolver.verdicts.state import UnitState

# OFFSET 0 keeps each subquery an index look-up, whatever the planner guesses about the list.
_READ = Statement("""
    SELECT wanted.key, unit.*
    FROM json_array_elements_text($1::json) AS wanted (key)
    LEFT JOIN LATERAL (
        SELECT version, history, CASE WHEN $2::boolean THEN sale_spots ELSE '' END,
               total_scans, retailer_scans, consumer_scans, retail_places, date_part('epoch', first_seen)
        FROM resolver_unit WHERE key = wanted.key OFFSET 0
    ) AS unit ON true
""")

_REPLAYS = Statement("""
    SELECT sent.key, sent.event_id
    FROM json_to_recordset($1::json) AS sent (key text, retailer uuid, event_id text),
    LATERAL (
        SELECT FROM resolver_scan
        WHERE unit_id = sent.key AND event_id = sent.event_id AND retailer_id = sent.retailer
            AND NOT event_id = ''
        LIMIT 1
    ) AS earlier
""")

# Every writer takes its rows in key order, so overlapping batches cannot deadlock.
_LOCK = Statement("""
    INSERT INTO resolver_unit AS unit (key)
    SELECT key FROM json_array_elements_text($1::json) AS wanted (key) ORDER BY key COLLATE "C"
    ON CONFLICT (key) DO UPDATE SET version = unit.version WHERE false
""")

# A unit is written only if nobody has changed it since it was read, and its scans only with it.
_WRITE = Statement("""
    WITH written AS (
        INSERT INTO resolver_unit AS unit (
            key, version, total_scans, retailer_scans, consumer_scans, retail_places, first_seen,
            history, sale_spots)
        SELECT key, version, total, sales, consumers, places, to_timestamp(first_seen), history, spots
        FROM json_to_recordset($1::json) AS new (
            key text, version bigint, total bigint, sales bigint, consumers bigint, places int,
            first_seen float8, history text, spots text)
        ORDER BY key COLLATE "C"
        ON CONFLICT (key) DO UPDATE SET
            version = excluded.version, total_scans = excluded.total_scans,
            retailer_scans = excluded.retailer_scans, consumer_scans = excluded.consumer_scans,
            retail_places = excluded.retail_places, first_seen = excluded.first_seen,
            history = excluded.history,
            sale_spots = CASE WHEN excluded.sale_spots = '' THEN unit.sale_spots ELSE excluded.sale_spots END
        WHERE unit.version = excluded.version - 1
        RETURNING key
    ), appended AS (
        INSERT INTO resolver_scan (
            unit_id, number, kind, scanned_at, received_at, retailer_id, gln, lat, lon, event_id, shopper)
        SELECT key, number, kind, to_timestamp(at), now(), nullif(retailer, '')::uuid, gln, lat, lon,
            event_id, shopper
        FROM json_to_recordset($2::json) AS new (
            key text, number bigint, kind text, at float8, retailer text, gln text, lat float8, lon float8,
            event_id text, shopper text)
        WHERE (SELECT count(*) FROM written) = $3::int
    )
    SELECT count(*) FROM written
""")


class Overtaken(Exception):
    """Another scan changed a unit between the read and the write."""


@dataclass(slots=True)
class StoredUnit:
    key: str
    version: int
    state: UnitState


def _json(data: object) -> str:
    return orjson.dumps(data).decode()


def read(keys: Collection[str], *, with_spots: bool = False) -> dict[str, StoredUnit]:
    """Each unit as stored. One that was never scanned comes back empty, from the same statement."""
    units = {}
    for key, version, history, spots, *counters in _READ.rows(_json(list(keys)), "t" if with_spots else "f"):
        state = UnitState() if version is None else UnitState(*counters)
        if history:
            state.load_history(history)
            state.stored_spots = spots
        units[key] = StoredUnit(key, version or 0, state)
    return units


def replays(scans: Iterable[Sighting]) -> set[tuple[str, str]]:
    """The (unit key, event id) of those scans, all from one retailer, that it has sent before."""
    sent = [{"key": s.key, "retailer": s.retailer, "event_id": s.event_id} for s in scans if s.event_id]
    return set(_REPLAYS.rows(_json(sent))) if sent else set()


def lock(keys: Collection[str]) -> None:
    """Hold these units until the transaction ends, creating any that were never scanned."""
    _LOCK.rows(_json(list(keys)))


def write(units: Collection[StoredUnit], scans: Iterable[tuple[int, Sighting]]) -> None:
    """Store changed units and their numbered scans. For several units, call it in a transaction."""
    unit_rows = [
        {
            "key": unit.key,
            "version": unit.version + 1,
            "total": unit.state.total_scans,
            "sales": unit.state.retailer_scans,
            "consumers": unit.state.consumer_scans,
            "places": unit.state.retail_places,
            "first_seen": unit.state.first_seen,
            "history": unit.state.dump_history(),
            "spots": unit.state.dump_spots() or "",
        }
        for unit in units
    ]
    scan_rows = [dict(zip(Sighting._fields, scan, strict=True), number=number) for number, scan in scans]
    if _WRITE.rows(_json(unit_rows), _json(scan_rows), str(len(units)))[0][0] != len(units):
        raise Overtaken
