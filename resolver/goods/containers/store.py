"""Reads and writes packings, and the scans that name a container."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from closient.lib.db import sql
from products import catalog
from resolver.decisions.keys import UnitKey
from resolver.decisions.sightings import RECEIVING, RETURN, SHIPPING, Sighting
from resolver.goods.containers.stays import Move
from resolver.models import ContainerScan, Scan

# The kinds of scan that reach what a container holds.
MOVING = (RECEIVING, SHIPPING, RETURN)

# Everything that was ever linked to the keys, at any depth. OFFSET 0 keeps each step on the index, which
# the planner would leave while a table that is being filled has no statistics.
_REACHED = """
    WITH RECURSIVE reached (key) AS (
        SELECT unnest(%(keys)s::text[]) COLLATE "C"
        UNION
        SELECT step.key FROM reached, LATERAL (
            SELECT {to} AS key FROM resolver_packing WHERE {start} = reached.key AND goes_in OFFSET 0) AS step
    )
"""
_DOWN, _UP = _REACHED.format(start="parent", to="child"), _REACHED.format(start="child", to="parent")
_MOVES = """
    SELECT date_part('epoch', at), event_id, replace(organization_id::text, '-', ''), parent, child, goes_in
    FROM reached, LATERAL (
        SELECT * FROM resolver_packing WHERE child = reached.key
        UNION ALL
        SELECT * FROM resolver_packing WHERE parent = reached.key AND child || '' = '' OFFSET 0) AS move
    WHERE NOT is_undone
"""
_HOLDING = """
    SELECT key FROM reached, LATERAL (SELECT FROM resolver_packing WHERE parent = reached.key LIMIT 1) AS one
"""
_NAMED = "WITH reached (key) AS (SELECT unnest(%(keys)s::text[]))"
_PACKED_AT = """
    SELECT child, date_part('epoch', at) FROM resolver_packing
    WHERE child = ANY(%(keys)s) AND goes_in AND NOT is_undone
"""
_SCANNED_AT = """
    SELECT unit_id, date_part('epoch', scanned_at) FROM resolver_scan
    WHERE unit_id = ANY(%(keys)s) AND shopper = '' AND container = ''
    UNION ALL
    SELECT key, date_part('epoch', scanned_at) FROM resolver_containerscan WHERE key = ANY(%(keys)s)
"""
_ADD = """
    INSERT INTO resolver_packing (at, event_id, organization_id, parent, child, goes_in)
    SELECT to_timestamp(at), event, packer, parent, child, goes_in
    FROM json_to_recordset(%(moves)s) AS new (
        at float8, event bigint, packer uuid, parent text, child text, goes_in boolean)
    ON CONFLICT DO NOTHING
"""
_SEEN = ("batch_id", "kind", "scanned_at", "retailer_id", "gln", "lat", "lon", "event_id")


def moment(at: float) -> datetime:
    return datetime.fromtimestamp(at, UTC)


def add(moves: Iterable[Move]) -> None:
    sql.rows(_ADD, moves=sql.json([move._asdict() for move in moves]))


def moves_below(keys: Collection[str]) -> list[Move]:
    return [Move(*row) for row in sql.rows(_DOWN + _MOVES, keys=list(keys))]


def moves_above(keys: Collection[str]) -> list[Move]:
    return [Move(*row) for row in sql.rows(_UP + _MOVES, keys=list(keys))]


def containers_among(keys: Collection[str]) -> set[str]:
    """Those that anyone has ever packed, rightly or not."""
    return {key for (key,) in sql.rows(_NAMED + _HOLDING, keys=list(keys))} if keys else set()


def containers_around(keys: Collection[str]) -> list[str]:
    """The same, and every container that one of the keys has ever been in."""
    return [key for (key,) in sql.rows(_UP + _HOLDING, keys=list(keys))]


def packed_at(keys: Collection[str]) -> dict[str, set[float]]:
    """When each was packed, for those that ever were."""
    return _times(_PACKED_AT, keys)


def scanned_at(keys: Collection[str]) -> dict[str, set[float]]:
    """When an organization scanned each itself, rather than something around it."""
    return _times(_SCANNED_AT, keys)


def _times(query: str, keys: Collection[str]) -> dict[str, set[float]]:
    found = defaultdict(set)
    for key, at in sql.rows(query, keys=sql.array(keys)) if keys else ():
        found[key].add(at)
    return found


def owners_in(moves: Iterable[Move]) -> dict[str, str]:
    """By GTIN."""
    gtins = {UnitKey(key).gtin for move in moves for key in (move.parent, move.child) if key}
    return {gtin: owner.hex for gtin, owner in catalog.trusted_owners(gtins).items()}


def record(scans: Iterable[Sighting]) -> None:
    """Scans of a container that is no unit: their `container` is their own key. A replay is dropped."""
    rows = [
        ContainerScan(
            key=scan.key,
            retailer_id=UUID(scan.retailer),
            kind=scan.kind,
            scanned_at=moment(scan.at),
            gln=scan.gln,
            lat=scan.lat,
            lon=scan.lon,
            event_id=scan.event_id,
            batch_id=scan.batch_id,
        )
        for scan in scans
    ]
    ContainerScan.objects.bulk_create(rows, ignore_conflicts=True)


def movements_of(containers: Collection[str], since: float) -> list[Sighting]:
    """The shippings, receivings and returns that name these very containers."""
    later = {"kind__in": MOVING, "scanned_at__gte": moment(since)}
    of_cases = sightings(Scan.objects.filter(unit_id__in=containers, container="", **later))
    return of_cases + container_sightings(ContainerScan.objects.filter(key__in=containers, **later))


def scans_through(scans: Collection[Sighting]) -> list[Sighting]:
    """The stored scans that units got from these scans of their containers."""
    sources = {(scan.key, scan.retailer, scan.kind, scan.at, scan.event_id) for scan in scans}
    rows = Scan.objects.filter(
        scanned_at__in={moment(scan.at) for scan in scans},
        container__in={scan.key for scan in scans},
    ).exclude(container="")
    return [s for s in sightings(rows) if (s.container, s.retailer, s.kind, s.at, s.event_id) in sources]


def sightings(scans: QuerySet[Scan]) -> list[Sighting]:
    return [_sighting(*row) for row in scans.values_list("container", "unit_id", *_SEEN)]


def container_sightings(scans: QuerySet[ContainerScan]) -> list[Sighting]:
    return [_sighting(row[0], *row) for row in scans.values_list("key", *_SEEN)]


def _sighting(
    container: str,
    key: str,
    batch_id: UUID | None,
    kind: str,
    at: datetime,
    retailer: UUID,
    *place_and_event: Any,
) -> Sighting:
    scan = Sighting(UnitKey(key), kind, at.timestamp(), retailer.hex, *place_and_event)
    return scan._replace(batch_id=batch_id, container=container, is_typed=False)
