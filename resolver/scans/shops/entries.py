"""Reads the part of the directories that some scans need, in one statement."""

from collections.abc import Iterable
from typing import NamedTuple

from closient.lib.db import sql
from orgs.models import BANDS_A_DEGREE
from resolver.scans.shops.strips import Strip


class Entry(NamedTuple):
    retailer: str
    gln: str
    lat: float | None
    lon: float | None
    zone: str


_IN_STRIP = f"""
    organization_id = strip.retailer::uuid AND floor(lat * {BANDS_A_DEGREE}) = strip.band
    AND lon BETWEEN strip.west AND strip.east
"""
_KEY_IS_ENTRY = """
    revoked_at IS NULL AND gln > '' AND (lat <> 0 OR lon <> 0)
    AND (expires_at IS NULL OR expires_at > statement_timestamp())
"""
# Each ORDER BY matches an index. That makes PostgreSQL use it even if the table was small at planning.
_READ = f"""
    WITH wanted AS (
        SELECT retailer, gln FROM json_to_recordset(%(glns)s::json) AS named(retailer text, gln text)
        UNION
        SELECT strip.retailer, near.gln
        FROM json_to_recordset(%(strips)s::json)
            AS strip(retailer text, band float8, west float8, east float8),
        LATERAL (
            (SELECT gln FROM resolver_shop WHERE {_IN_STRIP} ORDER BY lon)
            UNION ALL
            (SELECT gln FROM orgs_apikey WHERE {_IN_STRIP} AND {_KEY_IS_ENTRY} ORDER BY lon)
        ) near
    )
    SELECT wanted.retailer, wanted.gln, coalesce(shop.lat, key.lat), coalesce(shop.lon, key.lon),
        coalesce(shop.timezone, '')
    FROM wanted
    LEFT JOIN LATERAL (
        SELECT lat, lon, timezone FROM resolver_shop
        WHERE organization_id = wanted.retailer::uuid AND gln = wanted.gln LIMIT 1
    ) shop ON true
    LEFT JOIN LATERAL (
        SELECT lat, lon FROM orgs_apikey
        WHERE shop.lat IS NULL AND organization_id = wanted.retailer::uuid AND gln = wanted.gln
            AND {_KEY_IS_ENTRY}
        ORDER BY created_at, id LIMIT 1
    ) key ON true
    WHERE shop.timezone IS NOT NULL OR key.lat IS NOT NULL
"""


def read(glns: Iterable[tuple[str, str]], strips: Iterable[Strip]) -> list[Entry]:
    """The shops with these retailers and GLNs, and at least those in the strips.

    A shop's position is its entry's, or else that of its oldest usable key.
    """
    found = sql.rows(
        _READ,
        glns=sql.json([{"retailer": retailer, "gln": gln} for retailer, gln in glns]),
        strips=sql.json([strip._asdict() for strip in strips]),
    )
    return [Entry(*row) for row in found]
