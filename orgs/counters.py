"""Shared, atomic counters that expire: in Redis when it is set and answers, else in PostgreSQL."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeVar

from django.conf import settings
from django.core.cache.backends.base import DEFAULT_TIMEOUT, BaseCache
from django.utils import timezone

from closient.lib.db import sql
from orgs.models import RateCounter

logger = logging.getLogger(__name__)

REDIS_TIMEOUT_SECONDS = 0.25
REDIS_RETRY_SECONDS = 5

Result = TypeVar("Result")
# A counter's key, and its lifetime in seconds if it is new.
Call = tuple[str, int]


class InPostgres:
    _ADD = """
        INSERT INTO orgs_ratecounter AS counter (key, count, expires_at)
        VALUES (%(key)s, %(value)s, now() + %(seconds)s * interval '1 second')
        ON CONFLICT (key) DO UPDATE SET count = excluded.count, expires_at = excluded.expires_at
        WHERE counter.expires_at <= now()
        RETURNING key
    """
    _GET = "SELECT count FROM orgs_ratecounter WHERE key = %(key)s AND expires_at > now()"
    _INCREASE = """
        UPDATE orgs_ratecounter SET count = count + %(delta)s WHERE key = %(key)s AND expires_at > now()
        RETURNING count
    """
    _COUNT = """
        INSERT INTO orgs_ratecounter AS counter (key, count, expires_at)
        SELECT key, more, now() + seconds * interval '1 second'
        FROM json_to_recordset(%(calls)s) AS new (key text, seconds int, more int)
        ON CONFLICT (key) DO UPDATE SET count = counter.count + excluded.count
        RETURNING key, count
    """

    def add(self, key: str, value: int, seconds: int) -> bool:
        return bool(sql.rows(self._ADD, key=key, value=value, seconds=seconds))

    def get(self, key: str) -> int | None:
        return next((count for (count,) in sql.rows(self._GET, key=key)), None)

    def increase(self, key: str, delta: int) -> int | None:
        return next((count for (count,) in sql.rows(self._INCREASE, key=key, delta=delta)), None)

    def count(self, calls: Sequence[Call]) -> list[int]:
        more, places = Counter[str](), []
        for key, _ in calls:
            more[key] += 1
            places.append(more[key])
        # In key order, so that two workers cannot deadlock.
        rows = [{"key": key, "seconds": s, "more": more[key]} for key, s in sorted(dict(calls).items())]
        totals = dict(sql.rows(self._COUNT, calls=sql.json(rows)))
        return [totals[key] - more[key] + place for (key, _), place in zip(calls, places, strict=True)]


class InRedis:
    _PREFIX = "closient:limit:"
    _INCREASE = "return redis.call('EXISTS', KEYS[1]) == 1 and redis.call('INCRBY', KEYS[1], ARGV[1])"
    _COUNT = """
        local counts = {}
        for n, key in ipairs(KEYS) do
            counts[n] = redis.call('INCR', key)
            if counts[n] == 1 then redis.call('EXPIRE', key, ARGV[n]) end
        end
        return counts
    """

    def __init__(self, url: str) -> None:
        import redis  # Here, so that a process without Redis does not hold the library in memory.
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        self.client: Any = redis.Redis.from_url(
            url,
            socket_timeout=REDIS_TIMEOUT_SECONDS,
            socket_connect_timeout=REDIS_TIMEOUT_SECONDS,
            retry=Retry(NoBackoff(), 0),
        )
        self.failure, self.down_until = redis.RedisError, 0.0

    def add(self, key: str, value: int, seconds: int) -> bool:
        return bool(self.client.set(self._PREFIX + key, value, ex=seconds, nx=True))

    def get(self, key: str) -> int | None:
        value = self.client.get(self._PREFIX + key)
        return None if value is None else int(value)

    def increase(self, key: str, delta: int) -> int | None:
        value = self.client.eval(self._INCREASE, 1, self._PREFIX + key, delta)
        return None if value is None else int(value)

    def count(self, calls: Sequence[Call]) -> list[int]:
        keys, lifetimes = [self._PREFIX + key for key, _ in calls], [seconds for _, seconds in calls]
        return list(self.client.eval(self._COUNT, len(keys), *keys, *lifetimes))


_redis = cache(InRedis)


def _in_a_store(use: Callable[[InPostgres | InRedis], Result]) -> Result:
    redis = _redis(settings.REDIS_URL) if settings.REDIS_URL else None
    if redis and time.monotonic() >= redis.down_until:
        try:
            return use(redis)
        except redis.failure as error:
            logger.warning("Redis does not answer, so limits are counted in PostgreSQL: %s", error)
            redis.down_until = time.monotonic() + REDIS_RETRY_SECONDS
    return use(InPostgres())


def count(calls: Sequence[Call]) -> list[int]:
    """Add one for each call, and give its own place in its counter, in one round trip."""
    return _in_a_store(lambda store: store.count(calls))


class Counters(BaseCache):
    """Django's `add`, `get` and `incr` on these counters. Its own database cache has no atomic `incr`."""

    def __init__(self, location: str, params: dict[str, Any]) -> None:
        super().__init__(params)

    def add(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> bool:
        seconds: Any = self.default_timeout if timeout is DEFAULT_TIMEOUT else timeout
        return _in_a_store(lambda store: store.add(key, value, seconds))

    def get(self, key: Any, default: Any = None, version: int | None = None) -> Any:
        value = _in_a_store(lambda store: store.get(key))
        return default if value is None else value

    def incr(self, key: Any, delta: int = 1, version: int | None = None) -> int:
        value = _in_a_store(lambda store: store.increase(key, delta))
        if value is None:
            raise ValueError(f"Key {key!r} not found")
        return value


def drop_spent() -> None:
    RateCounter.objects.filter(expires_at__lt=timezone.now()).delete()
