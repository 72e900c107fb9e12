"""Stores units with their scans, and holds the scan path's smaller queries."""

import secrets
from collections.abc import Collection, Iterable
from datetime import date
from operator import itemgetter
from typing import Any

from closient.gs1 import DigitalLink
from closient.lib.db import sql
from resolver.decisions.alerts import is_alert
from resolver.decisions.keys import UnitKey
from resolver.decisions.packs import Pack, dump_dates, expiring, load_dates
from resolver.decisions.policy import Registration
from resolver.decisions.sightings import Sighting
from resolver.decisions.verdict import Verdict
from resolver.units import histories, reading, shards, writing
from resolver.units.reading import StoredUnit

NEIGHBOURS_SAMPLED = 200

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
    SELECT unit_id, replace(retailer_id::text, '-', ''), event_id, kind, gln FROM resolver_scan
    WHERE retailer_id = ANY(%(retailers)s::uuid[]) AND event_id = ANY(%(event_ids)s) AND NOT event_id = ''
        AND unit_id = ANY(%(keys)s)
"""

_LISTED_FROM = "SELECT key FROM resolver_serial WHERE key >= %(stem)s AND key < %(end)s"
_SOLD_FROM = """
    SELECT key FROM resolver_unit
    WHERE key >= %(stem)s AND key < %(end)s AND total_scans > consumer_scans
"""

_RETAIL_SCANS = """
    SELECT number, unit_id, kind, date_part('epoch', scanned_at), replace(retailer_id::text, '-', ''),
           gln, lat, lon, event_id, cancels, lot, expiry, dates
    FROM resolver_scan WHERE unit_id = ANY(%(keys)s) AND shopper = '' ORDER BY unit_id, number
"""

_SCANNED_BY = """
    SELECT DISTINCT unit_id FROM resolver_scan
    WHERE shopper = %(shopper)s AND NOT shopper = '' AND scanned_at >= to_timestamp(%(since)s)
        AND left(unit_id, 14) = %(gtin)s
"""

# Its number, the scan, and the answer that it got.
NewScan = tuple[int, Sighting, Verdict]


class Receipts:
    """The event ids that have been recorded, to tell a retry from a new scan."""

    def __init__(self, scans: Iterable[Sighting]) -> None:
        self.glns: dict[tuple[str, str, str, str], list[str]] = {}
        sent = [scan for scan in scans if scan.event_id]
        if not sent:
            return
        keys, event_ids = {s.key for s in sent}, sql.array({s.event_id for s in sent})
        retailers = list({scan.retailer for scan in sent})
        for key, retailer, event_id, kind, gln in shards.rows(
            _REPLAYS, keys, event_ids=event_ids, retailers=retailers
        ):
            self.glns.setdefault((key, retailer, event_id, kind), []).append(gln)

    def has(self, scan: Sighting) -> bool:
        """Two shops of a chain may use one receipt number, so another GLN makes it another scan."""
        glns = self.glns.get((scan.key, scan.retailer, scan.event_id, scan.kind)) if scan.event_id else None
        return glns is not None and (not scan.gln or "" in glns or scan.gln in glns)

    def add(self, scan: Sighting) -> None:
        if scan.event_id:
            self.glns.setdefault((scan.key, scan.retailer, scan.event_id, scan.kind), []).append(scan.gln)


def links(link: DigitalLink, known: Registration) -> list[tuple[Any, ...]]:
    """The trusted owner's links for the product and this variant, lot and unit, as rows for a Target."""
    if not known.has_links:
        return []
    scope = {"serial": link.serial or "", "lot": link.lot or "", "variant": link.variant or ""}
    return sql.rows(_LINKS, gtin=link.gtin.value, owner=known.owner, **scope)


def retail_scans(keys: Collection[str]) -> dict[str, list[tuple[int, Sighting]]]:
    """Each unit's scans by retailers, with their numbers, in the order that they arrived."""
    found: dict[str, list[tuple[int, Sighting]]] = {key: [] for key in keys}
    for number, key, *seen, cancels, lot, expiry, dates in shards.rows(_RETAIL_SCANS, keys):
        pack = stored_pack(lot, expiry, dates)
        found[key].append((number, Sighting(UnitKey(key), *seen)._replace(cancels=cancels, pack=pack)))
    return found


def stored_pack(lot: str, expiry: date | None, dates: str) -> Pack:
    """From those columns of a scan."""
    return Pack(lot, load_dates(dates) or expiring(expiry))


def _more_dates(pack: Pack) -> str:
    """Blank for the usual pack, whose expiry is all that there is to keep."""
    return "" if pack.dates == expiring(pack.expiry) else dump_dates(pack.dates)


def serials_from(stem: UnitKey, *, listed: bool) -> list[str]:
    """The first serials that start so, of those that a registry lists or else that a retailer has scanned."""
    query = f"{_LISTED_FROM if listed else _SOLD_FROM} ORDER BY key LIMIT {NEIGHBOURS_SAMPLED}"
    # No serial holds a character past `~`.
    return [UnitKey(key).serial for (key,) in sql.rows(query, stem=stem, end=f"{stem}\x7f")]


def scanned_by(shopper: str, gtin: str, since: float) -> list[UnitKey]:
    return [UnitKey(key) for (key,) in sql.rows(_SCANNED_BY, shopper=shopper, since=since, gtin=gtin)]


def read_locked(keys: Collection[str], *, with_spots: bool = False) -> dict[str, StoredUnit]:
    writing.lock(keys)
    return reading.read(keys, with_spots=with_spots)


def write(
    units: Collection[StoredUnit], scans: Iterable[NewScan] = (), *, is_alone: bool = False
) -> set[str]:
    """Store units with their new scans. A unit that has changed since it was read is left out.

    Returns the keys of those that were left out. `writing.write` explains `is_alone`.
    """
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
            "spots": unit.state.spots() if unit.state.places or unit.state.has_new_spots else "",
        }
        for unit in units
    ]
    scan_rows = [_scan_row(*new) for new in scans]
    written = writing.write(unit_rows, scan_rows, is_alone=is_alone)
    return set() if len(written) == len(units) else {str(unit.key) for unit in units}.difference(written)


def append_lot_scans(scans: Iterable[tuple[Sighting, Verdict]]) -> None:
    """These have no unit to number them, or to keep two sendings of one scan apart."""
    rows = [_scan_row(secrets.randbits(62), scan, verdict) for scan, verdict in scans]
    # In one order, so that two overlapping batches cannot wait for each other.
    rows.sort(key=itemgetter("key", "event_id", "kind", "gln"))
    writing.append_unless_stored(rows)


def _scan_row(number: int, scan: Sighting, verdict: Verdict) -> dict[str, Any]:
    row = {
        "key": scan.key,
        "number": number,
        "kind": scan.kind,
        "at": scan.at,
        "gln": scan.gln,
        "lat": scan.lat,
        "lon": scan.lon,
        "event_id": scan.event_id,
        "shopper": scan.shopper,
        "country": scan.country,
        "cancels": scan.cancels,
        "batch_id": scan.batch_id,
        "container": scan.container,
        "is_derived": scan.is_derived,
        "alerted": bool(verdict.reasons) and is_alert(scan.kind, (one.type for one in verdict.reasons)),
    }
    return row | (_of_a_retailer(scan, verdict) if scan.retailer else _OF_A_SHOPPER)


_OF_A_SHOPPER = dict.fromkeys(("lot", "dates", "decision", "reasons"), "")


def _of_a_retailer(scan: Sighting, verdict: Verdict) -> dict[str, Any]:
    return {
        "retailer": scan.retailer,
        "lot": scan.pack.lot,
        "expiry": scan.pack.expiry,
        "dates": _more_dates(scan.pack) if scan.pack.dates else "",
        "decision": verdict.decision,
        "reasons": " ".join([finding.type for finding in verdict.reasons]),
        "quantity": scan.pack.quantity if scan.pack.quantity != 1 else None,
    }
