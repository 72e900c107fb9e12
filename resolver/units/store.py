"""The scan path's SQL: one statement reads, and one writes, for one unit or a thousand.

Citus refuses a list that is joined laterally to a sharded table, so rows are picked by `= ANY`.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

import orjson
from django.db import transaction

from closient.gs1 import DigitalLink
from closient.lib.db import citus, sql
from resolver.decisions.keys import UnitKey
from resolver.decisions.packs import BLANK, Pack
from resolver.decisions.policy import Policy, Registration
from resolver.decisions.sightings import Sighting
from resolver.decisions.state import UnitState
from resolver.decisions.verdict import Verdict, judge
from resolver.units import histories, withdrawals

# Four kinds of row in one round trip: the kind, its key, its small facts as JSON, and two long texts.
_READ = """
    SELECT 'unit', key, json_build_array(
               version, total_scans, retailer_scans, consumer_scans, retail_places,
               date_part('epoch', first_seen))::text,
           history, CASE WHEN %(with_spots)s THEN sale_spots ELSE '' END
    FROM resolver_unit WHERE key = ANY(%(keys)s)
    UNION ALL
    SELECT 'serial', key, json_build_array(
               organization_id, is_issued, blocked_reason, date_part('epoch', blocked_at), lot, expiry,
               is_exempt)::text, '', ''
    FROM resolver_serial WHERE key = ANY(%(keys)s)
    UNION ALL
    SELECT 'product', product.gtin, json_build_array(owner_id, policy, has_serials, has_links)::text, '', ''
    FROM products_product AS product
    LEFT JOIN resolver_registry AS registry ON registry.gtin = product.gtin AND organization_id = owner_id
    WHERE product.gtin = ANY(%(gtins)s) AND claim_status IN ('prefix_matched', 'verified')
    UNION ALL
    SELECT 'stamp', gtin, stamp::text, '', '' FROM resolver_withdrawalstamp WHERE gtin = ANY(%(gtins)s)
"""

_LINKS = """
    SELECT link_type, href, title, language, media_type, is_default,
           4 * (serial <> '')::int + 2 * (lot <> '')::int + (variant <> '')::int
    FROM resolver_link
    WHERE registry_id = (
            SELECT id FROM resolver_registry WHERE gtin = %(gtin)s AND organization_id = %(owner)s)
        AND serial IN ('', %(serial)s) AND lot IN ('', %(lot)s) AND variant IN ('', %(variant)s)
    ORDER BY created_at, id
"""

_REPLAYS = """
    SELECT unit_id, replace(retailer_id::text, '-', ''), event_id, kind FROM resolver_scan
    WHERE retailer_id = ANY(%(retailers)s::uuid[]) AND event_id = ANY(%(event_ids)s) AND NOT event_id = ''
        AND unit_id = ANY(%(keys)s)
"""

_HELD = """
    SELECT key, organization_id
    FROM resolver_serial WHERE key = ANY(%(keys)s) AND (is_issued OR blocked_reason <> '')
"""

_RETAIL_SCANS = """
    SELECT number, unit_id, kind, date_part('epoch', scanned_at), replace(retailer_id::text, '-', ''),
           gln, lat, lon, event_id, cancels, lot, expiry
    FROM resolver_scan WHERE unit_id = ANY(%(keys)s) AND shopper = '' ORDER BY unit_id, number
"""

_SCANNED_BY = """
    SELECT DISTINCT unit_id FROM resolver_scan
    WHERE shopper = %(shopper)s AND NOT shopper = '' AND scanned_at >= to_timestamp(%(since)s)
        AND left(unit_id, 14) = %(gtin)s
"""

# Every writer takes its rows in key order, so overlapping batches cannot deadlock.
_LOCK = """
    INSERT INTO resolver_unit AS unit (key)
    SELECT key FROM unnest(%(keys)s::text[]) AS wanted (key) ORDER BY key COLLATE "C"
    ON CONFLICT (key) DO UPDATE SET version = unit.version WHERE false
"""

# A unit is written only if nobody has changed it since it was read, and its scans only with it.
_WRITE_UNITS = """
    INSERT INTO resolver_unit AS unit (
        key, version, total_scans, retailer_scans, consumer_scans, retail_places, first_seen,
        history, sale_spots)
    SELECT key, version, total, sales, consumers, places, to_timestamp(first_seen), history, spots
    FROM json_to_recordset(%(units)s) AS new (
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
"""
_APPEND_SCANS = """
    INSERT INTO resolver_scan (
        unit_id, number, kind, scanned_at, received_at, retailer_id, gln, lat, lon, event_id, shopper,
        lot, expiry, cancels, batch_id, container, alerted)
    SELECT key, number, kind, to_timestamp(at), now(), retailer, gln, lat, lon,
        event_id, shopper, lot, expiry, cancels, batch_id, container, alerted
    FROM json_to_recordset(%(scans)s) AS new (
        key text, number bigint, kind text, at float8, retailer uuid, gln text, lat float8, lon float8,
        event_id text, shopper text, lot text, expiry date, cancels text, batch_id uuid,
        container text, alerted boolean)
"""
_WRITE = f"""
    WITH written AS ({_WRITE_UNITS}), appended AS (
        {_APPEND_SCANS} WHERE (SELECT count(*) FROM written) = %(count)s OR key IN (SELECT key FROM written)
    )
    SELECT key FROM written
"""


@dataclass(slots=True)
class StoredUnit:
    key: UnitKey
    version: int
    state: UnitState
    registration: Registration

    def judge(self, pack: Pack = BLANK) -> Verdict:
        return judge(self.key.serial, self.state, self.registration, pack)


# Its number, the scan, and whether its answer was an alert.
NewScan = tuple[int, Sighting, bool]
_NOBODYS = Registration()


def read(keys: Collection[str], *, with_spots: bool = False) -> dict[str, StoredUnit]:
    """Each unit as stored. One that was never scanned comes back empty, from the same statement."""
    units = {key: StoredUnit(UnitKey(key), 0, UnitState(), _NOBODYS) for key in keys}
    products, stamps, serials = {}, {}, []
    found = sql.rows(
        _READ,
        keys=sql.array(units),
        gtins=sql.array({unit.key.gtin for unit in units.values()}),
        with_spots=with_spots,
    )
    for kind, key, facts, history, spots in found:
        if kind == "unit":
            _load(units[key], facts, history, spots)
        elif kind == "product":
            products[key] = _registration(facts)
        elif kind == "stamp":
            stamps[key] = facts
        else:
            serials.append((units[key], facts))
    for gtin, withdrawn in withdrawals.of(stamps).items():
        products[gtin] = products.get(gtin, _NOBODYS)._replace(withdrawals=withdrawn)
    for unit in units.values():
        unit.registration = products.get(unit.key.gtin, _NOBODYS)
    for unit, facts in serials:
        unit.registration = _with_serial(unit.registration, facts)
    return units


def _load(unit: StoredUnit, facts: str, history: str, spots: str) -> None:
    unit.version, *counters = orjson.loads(facts)
    unit.state = UnitState(*counters)
    if history:
        histories.load(unit.state, history)
        unit.state.stored_spots = spots


@lru_cache(maxsize=1024)
def _registration(facts: str) -> Registration:
    owner, policy, has_serials, has_links = orjson.loads(facts)
    return Registration(
        owner.replace("-", ""),
        Policy(**policy or {}),
        has_serials=bool(has_serials),
        has_links=bool(has_links),
        has_registry=policy is not None,
    )


def _with_serial(known: Registration, facts: str) -> Registration:
    """A former owner's row about the serial does not count."""
    organization, is_issued, blocked_reason, blocked_at, lot, expiry, is_exempt = orjson.loads(facts)
    if organization.replace("-", "") != known.owner:
        return known
    return known._replace(
        is_issued=is_issued,
        blocked_reason=blocked_reason,
        blocked_at=blocked_at or 0,
        lot=lot,
        is_exempt=is_exempt,
        expiry=expiry and date.fromisoformat(expiry),
    )


def read_one(key: str) -> StoredUnit:
    return read([key])[key]


def links(link: DigitalLink, known: Registration) -> list[tuple[Any, ...]]:
    """The trusted owner's links for the product and this variant, lot and unit, as rows for a Target."""
    if not known.has_links:
        return []
    scope = {"serial": link.serial or "", "lot": link.lot or "", "variant": link.variant or ""}
    return sql.rows(_LINKS, gtin=link.gtin.value, owner=known.owner, **scope)


def replays(scans: Iterable[Sighting]) -> set[tuple[str, str, str, str]]:
    """The unit key, retailer, event id and kind of each scan that was sent before, and perhaps more."""
    sent = [scan for scan in scans if scan.event_id]
    if not sent:
        return set()
    keys, event_ids = {scan.key for scan in sent}, {scan.event_id for scan in sent}
    retailers = {scan.retailer for scan in sent}
    return set(
        sql.rows(_REPLAYS, keys=sql.array(keys), event_ids=sql.array(event_ids), retailers=list(retailers))
    )


def retail_scans(keys: Collection[str]) -> dict[str, list[tuple[int, Sighting]]]:
    """Each unit's scans by retailers, with their numbers, in the order that they arrived."""
    found: dict[str, list[tuple[int, Sighting]]] = {key: [] for key in keys}
    for number, key, *seen, cancels, lot, expiry in sql.rows(_RETAIL_SCANS, keys=sql.array(found)):
        found[key].append(
            (number, Sighting(UnitKey(key), *seen)._replace(cancels=cancels, pack=Pack(lot, expiry)))
        )
    return found


def held(owners: Mapping[str, str]) -> list[str]:
    """Those of these unit keys that their owner has registered or blocked."""
    found = sql.rows(_HELD, keys=sql.array(owners)) if owners else []
    return [key for key, organization in found if organization.hex == owners[key]]


def scanned_by(shopper: str, gtin: str, since: float) -> list[UnitKey]:
    return [UnitKey(key) for (key,) in sql.rows(_SCANNED_BY, shopper=shopper, since=since, gtin=gtin)]


def lock(keys: Collection[str]) -> None:
    """Hold these units until the transaction ends, creating any that were never scanned."""
    sql.rows(_LOCK, keys=sql.array(keys))


def read_locked(keys: Collection[str]) -> dict[str, StoredUnit]:
    lock(keys)
    return read(keys)


def write(units: Collection[StoredUnit], scans: Iterable[NewScan] = ()) -> set[str]:
    """Store units and their new scans, but for those changed since they were read: return their keys."""
    unit_rows = [
        {
            "key": unit.key,
            "version": unit.version + 1,
            "total": unit.state.total_scans,
            "sales": unit.state.retailer_scans,
            "consumers": unit.state.consumer_scans,
            "places": unit.state.retail_places,
            "first_seen": unit.state.first_seen,
            "history": histories.dump(unit.state),
            "spots": unit.state.places.dump() if unit.state.places else "",
        }
        for unit in units
    ]
    scan_rows = [
        {
            "key": scan.key,
            "number": number,
            "kind": scan.kind,
            "at": scan.at,
            "retailer": scan.retailer or None,
            "gln": scan.gln,
            "lat": scan.lat,
            "lon": scan.lon,
            "event_id": scan.event_id,
            "shopper": scan.shopper,
            "lot": scan.pack.lot if scan.retailer else "",
            "expiry": scan.pack.expiry if scan.retailer else None,
            "cancels": scan.cancels,
            "batch_id": scan.batch_id,
            "container": scan.container,
            "alerted": alerted,
        }
        for number, scan, alerted in scans
    ]
    if citus.is_installed():
        written = _write_in_two_steps(unit_rows, scan_rows)
    else:
        written = sql.rows(_WRITE, units=sql.json(unit_rows), scans=sql.json(scan_rows), count=len(units))
    return (
        set()
        if len(written) == len(units)
        else {str(unit.key) for unit in units} - {key for (key,) in written}
    )


@transaction.atomic(savepoint=False)
def _write_in_two_steps(units: list[dict[str, Any]], scans: list[dict[str, Any]]) -> list[tuple[Any, ...]]:
    """Citus would copy `written` to every worker, so that each scan would need them all."""
    written = sql.rows(_WRITE_UNITS, units=sql.json(units))
    keys = {key for (key,) in written}
    sql.rows(_APPEND_SCANS, scans=sql.json([scan for scan in scans if scan["key"] in keys]))
    return written
