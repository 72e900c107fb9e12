"""The shared, atomic counters behind django-ratelimit: Redis when it is set, else PostgreSQL."""

import logging
import time
from typing import Any

import orjson
from django.core.cache.backends.base import BaseCache
from django.utils import timezone

from closient.db.combiner import Combiner
from closient.db.statement import Statement
from orgs.models import RateCounter

logger = logging.getLogger(__name__)

REDIS_TIMEOUT_SECONDS = 0.25
REDIS_RETRY_SECONDS = 5

_COUNT = Statement("""
    INSERT INTO orgs_ratecounter AS counter (key, count, expires_at)
    SELECT key, more, now() + seconds * interval '1 second'
    FROM json_to_recordset($1::json) AS new (key text, seconds int, more int)
    ON CONFLICT (key) DO UPDATE SET count = counter.count + excluded.count
    RETURNING key, count
""")
_REDIS_COUNT = """
    local count = redis.call('INCRBY', KEYS[1], ARGV[2])
    if count <= 1 then redis.call('EXPIRE', KEYS[1], ARGV[1]) end
    return count
"""


def _count_calls(calls: list[tuple[str, int, int]]) -> list[int]:
    """Each call is a counter's key, its lifetime and what to add. Each gets its own place in the count."""
    rows: dict[str, dict[str, Any]] = {}
    places = []
    for key, seconds, more in calls:
        row = rows.setdefault(key, {"key": key, "seconds": seconds, "more": 0})
        row["more"] += more
        places.append(row["more"])
    # In key order, so that two workers cannot deadlock.
    totals = dict(_COUNT.rows(orjson.dumps([rows[key] for key in sorted(rows)])))
    return [totals[key] - rows[key]["more"] + place for (key, _, _), place in zip(calls, places, strict=True)]


_count_in_postgres = Combiner(_count_calls)


class RedisCounter:
    def __init__(self, url: str) -> None:
        import redis  # Here, so that a process without Redis does not hold the library in memory.
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        client = redis.Redis.from_url(
            url,
            socket_timeout=REDIS_TIMEOUT_SECONDS,
            socket_connect_timeout=REDIS_TIMEOUT_SECONDS,
            retry=Retry(NoBackoff(), 0),
        )
        self.script = client.register_script(_REDIS_COUNT)
        self.failure = redis.RedisError
        self.down_until = 0.0

    def count(self, key: str, seconds: int, more: int) -> int | None:
        """None while Redis is away."""
        if time.monotonic() < self.down_until:
            return None
        try:
            return int(self.script([f"closient:limit:{key}"], [seconds, more]))
        except self.failure as error:
            logger.warning("Redis does not answer, so limits are counted in PostgreSQL: %s", error)
            self.down_until = time.monotonic() + REDIS_RETRY_SECONDS
            return None


class Counters(BaseCache):
    """A cache for django-ratelimit alone, which calls `add` and then, if the key existed, `incr` or `get`.

    `add` does the whole count in one round trip and the others report it. Django gives each thread its
    own instance, so nothing comes between the two calls.
    """

    def __init__(self, location: str, params: dict[str, Any]) -> None:
        super().__init__(params)
        self.redis = RedisCounter(location) if location else None
        self.count = 0

    def add(self, key: Any, value: Any, timeout: Any = None, version: int | None = None) -> bool:
        in_redis = self.redis.count(key, timeout, value) if self.redis else None
        self.count = _count_in_postgres((key, timeout, value)) if in_redis is None else in_redis
        return bool(self.count == value)

    def incr(self, key: Any, delta: int = 1, version: int | None = None) -> int:
        return self.count

    def get(self, key: Any, default: Any = None, version: int | None = None) -> int:
        return self.count


def drop_spent() -> None:
    RateCounter.objects.filter(expires_at__lt=timezone.now()).delete()
