"""Splits a statement about many units, so that on Citus each part goes to one shard alone."""

from collections.abc import Collection
from typing import Any, NamedTuple

from closient.lib.db import citus, sql

# All the tables that are sharded by the unit key share their shards with resolver_unit.
# Until that table is distributed, every key counts as being on one shard.
_SHARDS = """
    SELECT (SELECT min(groupid) FROM pg_dist_placement WHERE shardid = shard) AS worker, json_agg(key)
    FROM (
        SELECT key, CASE WHEN EXISTS (
                SELECT FROM pg_dist_partition
                WHERE logicalrelid = 'resolver_unit'::regclass AND partmethod = 'h')
            THEN get_shard_id_for_distribution_column('resolver_unit', key) END AS shard
        FROM json_array_elements_text(%(keys)s) AS key
    ) AS placed
    GROUP BY shard ORDER BY worker, shard
"""


class Shard(NamedTuple):
    """Some keys that lie on one shard."""

    worker: int | None
    keys: list[str]


def of(keys: Collection[str]) -> list[Shard]:
    """Shards and keys always come in the same order, so writers that follow it cannot deadlock."""
    distinct = sorted(set(keys))
    if len(distinct) > 1 and citus.is_installed():
        return [Shard(worker, sorted(some)) for worker, some in sql.rows(_SHARDS, keys=sql.json(distinct))]
    return [Shard(None, distinct)] if distinct else []


def rows(query: str, keys: Collection[str], **params: Any) -> list[tuple[Any, ...]]:
    """The query picks its rows by `= ANY(%(keys)s)`."""
    if not citus.is_installed():
        return sql.rows(query, keys=sql.array(keys), **params)
    return sql.rows_of_all([(query, params | {"keys": sql.array(shard.keys)}) for shard in of(keys)])
