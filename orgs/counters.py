"""The shared, atomic counters behind django-ratelimit: Redis when it is set, else PostgreSQL."""

import logging
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import orjson
from django.conf import settings
from django.core.cache.backends.base import BaseCache
from django.utils import timezone

from closient.db.statement import Statement
from orgs.models import RateCounter

logger = logging.getLogger(__name__)

REDIS_TIMEOUT_SECONDS = 0.25
REDIS_RETRY_SECONDS = 5

# A counter's key, its lifetime in seconds, and what to add to it.
Call = tuple[str, int, int]

_COUNT = Statement("""
    INSERT INTO orgs_ratecounter AS counter (key, count, expires_at)
    SELECT key, more, now() + seconds * interval '1 second'
    FROM json_to_recordset($1::json) AS new (key text, seconds int, more int)
    ON CONFLICT (key) DO UPDATE SET count = counter.count + excluded.count
    RETURNING key, count
""")
_REDIS_COUNT = """
    local counts = {}
    for n, key in ipairs(KEYS) do
        counts[n] = redis.call('INCRBY', key, ARGV[2 * n])
        if counts[n] <= 1 then redis.call('EXPIRE', key, ARGV[2 * n - 1]) end
    end
    return counts
"""


def count(calls: list[Call]) -> list[int]:
    """Each call's own place in its counter, in one round trip."""
    in_redis = _redis(settings.REDIS_URL).count(calls) if settings.REDIS_URL else None
    return in_redis or _count_in_postgres(calls)


def _count_in_postgres(calls: list[Call]) -> list[int]:
    rows: dict[str, dict[str, Any]] = {}
    places = []
    for key, seconds, more in calls:
        row = rows.setdefault(key, {"key": key, "seconds": seconds, "more": 0})
        row["more"] += more
        places.append(row["more"])
    # In key order, so that two workers cannot deadlock.
    totals = dict(_COUNT.rows(orjson.dumps([rows[key] for key in sorted(rows)])))
    return [totals[key] - rows[key]["more"] + place for (key, _, _), place in zip(calls, places, strict=True)]


class RedisCounters:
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

    def count(self, calls: list[Call]) -> list[int] | None:
        """None while Redis is away."""
        if time.monotonic() < self.down_until:
            return None
        keys = [f"closient:limit:{key}" for key, _, _ in calls]
        try:
            return list(self.script(keys, [number for _, *numbers in calls for number in numbers]))
        except self.failure as error:
            logger.warning("Redis does not answer, so limits are counted in PostgreSQL: %s", error)
            self.down_until = time.monotonic() + REDIS_RETRY_SECONDS
            return None


_redis = cache(RedisCounters)


class Route(threading.local):
    """How this thread's next call is to be counted. orgs.limits sets it."""

    count: Callable[[Call], int]


route = Route()


class Counters(BaseCache):
    """A cache for django-ratelimit alone, which calls `add` and then, if the key existed, `incr` or `get`.

    `add` does the whole count in one round trip and the others report it. Django gives each thread its
    own instance, so nothing comes between the two calls.
    """

    def __init__(self, location: str, params: dict[str, Any]) -> None:
        super().__init__(params)
        self.count = 0

    def add(self, key: Any, value: Any, timeout: Any = None, version: int | None = None) -> bool:
        self.count = route.count((key, timeout, value))
        return bool(self.count == value)

    def incr(self, key: Any, delta: int = 1, version: int | None = None) -> int:
        return self.count

    def get(self, key: Any, default: Any = None, version: int | None = None) -> int:
        return self.count


def drop_spent() -> None:
    RateCounter.objects.filter(expires_at__lt=timezone.now()).delete()
