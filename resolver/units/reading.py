"""The scan path's read: one statement gives all that is stored about one unit or a thousand.

On Citus it is one statement for the products, and one for each shard that holds any of the units.
"""

import time
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

import orjson

from closient.lib.db import citus, sql
from resolver.decisions.bans import NO_CAUTIONS, RECALLED, THE_SERIAL, Ban, Cautions
from resolver.decisions.facts import Facts, KnownUnit
from resolver.decisions.families import family_of
from resolver.decisions.keys import GTIN_LENGTH, UnitKey
from resolver.decisions.packs import BLANK
from resolver.decisions.policy import Policy, Registration
from resolver.decisions.reasons import Audience
from resolver.decisions.state import UnitState
from resolver.decisions.verdict import Verdict, decide
from resolver.units import bans, histories, shards

# Each row has its kind, its key, its small facts as JSON, and two long texts.
_OF_UNITS = """
    SELECT 'unit', key, json_build_array(
               version, total_scans, retailer_scans, consumer_scans, retail_places,
               date_part('epoch', first_seen))::text,
           history, CASE WHEN %(with_spots)s THEN sale_spots ELSE '' END
    FROM resolver_unit WHERE key = ANY(%(keys)s)
    UNION ALL
    SELECT 'serial', key, json_build_array(organization_id, is_issued, is_exempt, lot, expiry,
               best_before, run_id)::text,
           blocked_reason, ''
    FROM resolver_serial WHERE key = ANY(%(keys)s)
"""
_OF_PRODUCTS = """
    SELECT 'product', product.gtin, json_build_array(
               CASE WHEN claim_status IN ('prefix_matched', 'verified') THEN owner_id END,
               former_owners, policy, has_serials, has_links)::text, '', ''
    FROM products_product AS product
    LEFT JOIN resolver_registry AS registry ON registry.gtin = product.gtin AND organization_id = owner_id
    WHERE product.gtin = ANY(%(gtins)s)
    UNION ALL
    SELECT 'stamp', family, stamp::text, '', ''
    FROM resolver_withdrawalstamp WHERE family = ANY(%(families)s)
"""
_OF_PRODUCTS_AND_LOTS = f"""{_OF_PRODUCTS}
    UNION ALL
    SELECT 'lot', key, json_build_array(organization_id, last_expiry)::text, '', ''
    FROM resolver_lotexpiry WHERE key = ANY(%(lots)s)
"""
# Only for serials that are blocked, which everyone is told.
_BLOCKS = """
    SELECT key, organization_id, reason, event, date_part('epoch', at), date_part('epoch', created_at)
    FROM resolver_serialblock WHERE key = ANY(%(keys)s) AND NOT is_lifted
"""


@dataclass(slots=True)
class StoredUnit(KnownUnit):
    version: int = 0

    def judge(self, asker: str = "") -> Verdict:
        """The verdict on the unit itself, apart from any one scan of it. Cases follow this one."""
        return decide(Facts(self, asker), BLANK, time.time(), Audience.TILL)


class Found(NamedTuple):
    units: dict[str, StoredUnit]
    # By the GTIN followed by the folded lot.
    lot_expiries: dict[str, date]


class _Product(NamedTuple):
    registration: Registration
    # The hex ids of those whose word counts, the latest first.
    owners: tuple[str, ...] = ()
    bans: tuple[Ban, ...] = ()
    cautions: Cautions = NO_CAUTIONS


_NOBODYS = _Product(Registration())


def read(keys: Collection[str], *, with_spots: bool = False) -> dict[str, StoredUnit]:
    """Each unit as stored. One that was never scanned comes back empty, from the same statement."""
    return find(keys, with_spots=with_spots).units


def read_one(key: str) -> StoredUnit:
    return read([key])[key]


def find(
    keys: Collection[str],
    guesses: Collection[str] = (),
    lots: Collection[str] = (),
    *,
    with_spots: bool = False,
) -> Found:
    """Like `read`. A guessed key comes back only if something is stored under it."""
    wanted = [*keys, *guesses]
    gtins = {key[:GTIN_LENGTH] for key in (*wanted, *lots)}
    families = {gtin: family_of(gtin) for gtin in gtins}
    rows = _rows(wanted, lots, families, with_spots=with_spots)
    states, entries, blocked = {}, defaultdict[str, list[str]](list), []
    small = defaultdict[str, list[tuple[str, str]]](list)
    for kind, key, facts, text, spots in rows:
        if kind == "unit":
            states[key] = facts, text, spots
        elif kind == "serial":
            entries[key].append(facts)
            blocked += [key] if text else []
        else:
            small[kind].append((key, facts))
    declared = dict(small["product"])
    products = _products(declared, families, dict(small["stamp"]))
    units: dict[str, StoredUnit] = {}
    for key in {*keys, *states, *entries}:
        gtin = key[:GTIN_LENGTH]
        known, _, product_bans, cautions = products.get(gtin, _NOBODYS)
        if key in entries and gtin in declared:
            known = _with_entries(declared[gtin], *entries[key])
        version, state = _state(*states[key]) if key in states else (0, UnitState())
        units[key] = StoredUnit(UnitKey(key), state, known, product_bans, cautions, version)
    if blocked:
        _add_blocks(units, blocked, products)
    return Found(units, _lot_expiries(small["lot"], products))


def _rows(
    keys: Collection[str], lots: Collection[str], families: Mapping[str, str], *, with_spots: bool
) -> list[tuple[Any, ...]]:
    of_products = _OF_PRODUCTS_AND_LOTS if lots else _OF_PRODUCTS
    params = {"lots": sql.array(lots), "gtins": sql.array(families), "families": sql.array(families.values())}
    if citus.is_installed():
        return shards.rows(_OF_UNITS, keys, with_spots=with_spots) + sql.rows(of_products, **params)
    return sql.rows(
        f"{_OF_UNITS} UNION ALL {of_products}", keys=sql.array(keys), with_spots=with_spots, **params
    )


def _state(counters: str, history: str, spots: str) -> tuple[int, UnitState]:
    version, *counts = orjson.loads(counters)
    state = UnitState(*counts)
    if history:
        histories.load(state, history)
        state.stored_spots = spots
    return version, state


def _products(
    declared: Mapping[str, str], families: Mapping[str, str], stamps: Mapping[str, str]
) -> dict[str, _Product]:
    products = {gtin: _product(facts) for gtin, facts in declared.items()}
    for gtin, found in bans.of(families, stamps).items() if stamps else ():
        product = products.get(gtin, _NOBODYS)
        products[gtin] = product._replace(
            bans=found.standing(product.owners), cautions=found.cautions(product.owners)
        )
    return products


@lru_cache(maxsize=1024)
def _product(facts: str) -> _Product:
    owner, former_owners, policy, has_serials, has_links = orjson.loads(facts)
    former = tuple(one for one in former_owners if one != _hex(owner or ""))
    if not owner:
        return _Product(Registration(former_owners=former), former[::-1])
    known = Registration(_hex(owner), former, Policy(**policy or {}), bool(has_serials), bool(has_links))
    return _Product(known, (known.owner, *reversed(former)))


@lru_cache(maxsize=1024)
def _with_entries(product: str, *entries: str) -> Registration:
    """A later owner's lot and expiry replace an earlier one's. A lot's serials mostly share the result."""
    known, owners, *_ = _product(product)
    by_owner = {_hex(organization): rest for organization, *rest in map(orjson.loads, entries)}
    for owner in reversed(owners):
        if owner in by_owner:
            is_issued, is_exempt, lot, expiry, best_before, run = by_owner[owner]
            known = known._replace(
                is_listed=True,
                is_issued=is_issued and owner == known.owner,
                is_exempt=is_exempt and owner == known.owner,
                lot=lot or known.lot,
                expiry=date.fromisoformat(expiry) if expiry else known.expiry,
                best_before=date.fromisoformat(best_before) if best_before else known.best_before,
                run=run or known.run,
            )
    return known


def _add_blocks(units: Mapping[str, StoredUnit], keys: list[str], products: Mapping[str, _Product]) -> None:
    """One ban for each reason. The first is the latest, but a recall never hides another reason."""
    blocks = defaultdict(list)
    for key, organization, reason, event, at, created_at in shards.rows(_BLOCKS, keys):
        if organization.hex in products.get(UnitKey(key).gtin, _NOBODYS).owners:
            blocks[key].append((reason != RECALLED, at, reason, created_at, at if event else 0))
    for key, found in blocks.items():
        times = defaultdict(list)
        for _, _, reason, created_at, suspect_after in sorted(found, reverse=True):
            times[reason].append((created_at, suspect_after))
        own = (
            Ban(reason, blocked_at={THE_SERIAL: min(some)[0]}, suspect_after=min(after for _, after in some))
            for reason, some in times.items()
        )
        units[key].bans = (*own, *units[key].bans)


def _lot_expiries(rows: list[tuple[str, str]], products: Mapping[str, _Product]) -> dict[str, date]:
    found: dict[str, date] = {}
    for key, facts in rows:
        organization, last = orjson.loads(facts)
        if _hex(organization) in products.get(UnitKey(key).gtin, _NOBODYS).owners:
            found[key] = max(date.fromisoformat(last), found.get(key, date.min))
    return found


def _hex(uuid: str) -> str:
    return uuid.replace("-", "")
