"""Reads and writes facts and stays. Every query picks its rows by key, so it runs on Citus too."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from math import inf
from uuid import UUID

from closient.lib.chunks import chunks
from closient.lib.db import sql
from orgs.models import Organization
from products import catalog
from resolver.decisions.chain.facts import SCANS, VOID_SHIPPING, Fact
from resolver.decisions.chain.histories import History
from resolver.decisions.chain.tracing import Stay
from resolver.decisions.chain.whereabouts import ANYONE, Chain
from resolver.decisions.keys import gtin_of, is_unit
from resolver.decisions.packs import dump_dates, expiring
from resolver.models import EpcisEvent

FACTS_AT_ONCE = 10_000
# In `Stay.viewers`, for a unit that was inside whoever asks.
EVERYONE = "*"

# Each fact is sent once, with all the keys that it is about.
_ADD = """
    INSERT INTO resolver_chainfact (
        key, at, kind, organization_id, digest, detail, parent, event, reaches_inside, is_persistent,
        gln, lat, lon, event_id, batch_id, lot, dates)
    SELECT unnest(keys), to_timestamp(at), kind, sender, digest, detail, parent, event, reaches_inside,
        is_persistent, gln, lat, lon, event_id, batch_id, lot, dates
    FROM json_to_recordset(%(facts)s) AS new (
        keys text[], at float8, kind text, sender uuid, digest bigint, detail text, parent text, event bigint,
        reaches_inside boolean, is_persistent boolean, gln text, lat float8, lon float8, event_id text,
        batch_id uuid, lot text, dates text)
    ON CONFLICT DO NOTHING
"""
_READ = """
    SELECT array_agg(key), date_part('epoch', at), kind, replace(organization_id::text, '-', ''),
        digest, detail, parent, event, reaches_inside, is_persistent,
        gln, lat, lon, event_id, batch_id, lot, dates
    FROM resolver_chainfact WHERE key = ANY(%(keys)s)
    GROUP BY at, kind, organization_id, digest, detail, parent, event, reaches_inside, is_persistent,
        gln, lat, lon, event_id, batch_id, lot, dates
"""
_TILLS_SCANS = """
    SELECT unit_id, date_part('epoch', scanned_at), kind, replace(retailer_id::text, '-', ''), gln, lat, lon,
        event_id, batch_id, lot, expiry, dates
    FROM resolver_scan WHERE unit_id = ANY(%(keys)s) AND shopper = '' AND NOT is_derived
"""
_UNDONE = "SELECT id FROM resolver_epcisevent WHERE id = ANY(%(ids)s::bigint[]) AND is_undone"

_STAYS = "SELECT key, container, until, viewers FROM resolver_stay WHERE key = ANY(%(keys)s)"
_SET_STAYS = """
    INSERT INTO resolver_stay (key, container, until, viewers)
    SELECT unnest(keys), container, until::float8, viewers
    FROM json_to_recordset(%(stays)s) AS new (keys text[], container text, until text, viewers text)
    ON CONFLICT (key, container) DO UPDATE SET until = excluded.until, viewers = excluded.viewers
"""
_DROP_STAYS = "DELETE FROM resolver_stay WHERE key = ANY(%(keys)s) AND container = %(container)s"
_HELD_SINCE = "FROM resolver_stay WHERE container = ANY(%(containers)s) AND until >= %(since)s"
_HAS_VOID = f"""
    SELECT 1 FROM resolver_chainfact
    WHERE key = ANY(%(keys)s) AND kind = '{VOID_SHIPPING}' AND at >= to_timestamp(%(since)s) LIMIT 1
"""
_IS_KNOWN = """
    SELECT 1 FROM resolver_stay
    WHERE container = %(container)s AND (viewers = %(everyone)s OR strpos(viewers, %(viewer)s) > 0) LIMIT 1
"""

# A container's `until` and `viewers`.
StoredStays = dict[str, tuple[float, str]]


def digest_of(*parts: str) -> int:
    """A fact's digest. The migration that made facts of older tables works out the same in SQL."""
    return int.from_bytes(
        hashlib.md5(" ".join(parts).encode(), usedforsecurity=False).digest()[:8], signed=True
    )


def add(facts: Iterable[tuple[Fact, list[str]]]) -> None:
    """Each fact with its keys. One that is stored already is left as it is."""
    rows, size = [], 0
    for fact, keys in facts:
        rows.append({**fact._asdict(), "keys": keys})
        size += len(keys)
        if size >= FACTS_AT_ONCE:
            sql.rows(_ADD, facts=sql.json(rows))
            rows, size = [], 0
    if rows:
        sql.rows(_ADD, facts=sql.json(rows))


def facts_about(keys: Collection[str]) -> dict[str, list[Fact]]:
    """Those that no declaration has taken back, and the scans that tills have made of these very keys."""
    found: dict[str, list[Fact]] = {key: [] for key in keys}
    rows = [(about, Fact(*fields)) for about, *fields in sql.rows(_READ, keys=sql.array(keys))]
    events = {str(fact.event) for _, fact in rows if fact.event}
    undone = {event for (event,) in sql.rows(_UNDONE, ids=sql.array(events))} if events else set()
    for about, fact in rows:
        if fact.event not in undone:
            if fact.event and fact.kind in SCANS:
                fact = fact._replace(event_id=EpcisEvent.scan_event_id(fact.event))
            for key in about:
                found[key].append(fact)
    units = [key for key in keys if is_unit(key)]
    scans = sql.rows(_TILLS_SCANS, keys=sql.array(units)) if units else []
    for key, at, kind, sender, gln, lat, lon, event_id, batch_id, lot, expiry, dates in scans:
        place = {"gln": gln, "lat": lat, "lon": lon, "event_id": event_id, "batch_id": batch_id}
        printed = {"lot": lot, "dates": dates_of(expiry, dates)}
        found[key].append(Fact(at, kind, sender, is_tills=True, **place, **printed))
    return found


def dates_of(expiry: date | None, dates: str) -> str:
    """From a scan's two columns."""
    return dates or dump_dates(expiring(expiry))


def facts_around(facts: Mapping[str, list[Fact]]) -> dict[str, list[Fact]]:
    """Those of every other container that these keys have been packed into, at any depth."""
    found: dict[str, list[Fact]] = {}
    while parents := {f.parent for some in facts.values() for f in some if f.parent}.difference(found):
        facts = facts_about(parents)
        found |= facts
    return found


def chain_of(facts: Mapping[str, list[Fact]], histories: Mapping[str, History]) -> Chain:
    senders = {fact.sender for some in facts.values() for fact in some}
    retailers = Organization.objects.filter(id__in=map(UUID, senders), is_retailer=True) if senders else ()
    owners = catalog.standing_owners(set(filter(None, map(gtin_of, facts))))
    return Chain(histories, owners, {retailer.id.hex for retailer in retailers})


def stays_of(keys: Collection[str]) -> dict[str, StoredStays]:
    found: dict[str, StoredStays] = defaultdict(dict)
    for key, container, until, viewers in sql.rows(_STAYS, keys=sql.array(keys)):
        found[key][container] = until, viewers
    return found


def as_stored(stays: Mapping[str, Stay]) -> StoredStays:
    return {
        container: (until, EVERYONE if ANYONE in viewers else " ".join(sorted(viewers)))
        for container, (until, viewers) in stays.items()
    }


def set_stays(wanted: Mapping[str, StoredStays]) -> bool:
    """Make these units' stays these. Tells whether that made any longer, or added one."""
    stored, has_grown = stays_of(wanted), False
    changed, dropped = defaultdict(list), defaultdict(list)
    for key, stays in wanted.items():
        for container, stay in stays.items():
            if stay != stored[key].get(container):
                changed[container, *stay].append(key)
                has_grown |= stay[0] > stored[key].get(container, (-inf, ""))[0]
        for container in stored[key].keys() - stays.keys():
            dropped[container].append(key)
    if changed:
        rows = [
            {"keys": keys, "container": container, "until": repr(until), "viewers": viewers}
            for (container, until, viewers), keys in changed.items()
        ]
        sql.rows(_SET_STAYS, stays=sql.json(rows))
    for container, keys in dropped.items():
        sql.rows(_DROP_STAYS, keys=sql.array(keys), container=container)
    return has_grown


def count_held(keys: Collection[str], since: float) -> dict[str, int]:
    """For those that are containers, how many units and cases they may have held from then on."""
    query = f"SELECT container, count(*) {_HELD_SINCE} GROUP BY container"
    return dict(sql.rows(query, containers=sql.array(keys), since=since))


def held(containers: Collection[str], since: float) -> list[str]:
    query = f"SELECT key {_HELD_SINCE} ORDER BY container"
    return [key for (key,) in sql.rows(query, containers=sql.array(containers), since=since)]


def concerned(keys: Collection[str], since: float) -> Iterator[str]:
    """The units that a change to these keys' facts of that time may concern, besides the keys themselves."""
    if sql.rows(_HAS_VOID, keys=sql.array(keys), since=since):
        # A void takes an earlier shipping, also from units that had left by the time of the void.
        since = 0
    counts = count_held(keys, since)
    small = [container for container, count in counts.items() if count <= FACTS_AT_ONCE // 100]
    for some in (*chunks(small, 100), *([large] for large in counts.keys() - set(small))):
        yield from held(some, since)


def is_known(container: str, viewer: str) -> bool:
    """Whether it has ever held something, as far as this organization may rely on."""
    return bool(sql.rows(_IS_KNOWN, container=container, viewer=viewer, everyone=EVERYONE))
