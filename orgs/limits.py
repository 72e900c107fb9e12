"""Rate limits, counted by django-ratelimit and reported in `RateLimit-*` headers."""

import hashlib
import time
import zlib
from collections.abc import Sequence
from typing import NamedTuple

from django.http import HttpRequest
from django_ratelimit.core import get_usage

from closient.lib.web.errors import RateLimited
from closient.lib.web.replies import REPLY_HEADERS, add_reply_headers
from orgs import counters
from orgs.models import ApiKey

MINUTE, HOUR = 60, 3600
# A counter outlives its window by this, for nodes whose clocks differ.
_SPARE_SECONDS = 5


class Limit(NamedTuple):
    group: str
    calls: int
    seconds: int


class Allowance(NamedTuple):
    """One caller's share under a limit."""

    limit: Limit
    who: str


def for_key(key: ApiKey) -> Limit:
    return Limit("key", key.per_minute, MINUTE)


def count(request: HttpRequest, limit: Limit, who: str, *, add: bool = True) -> int:
    """The number of calls in this window, with this one added."""
    rate = f"{limit.calls}/{limit.seconds}s"
    usage = get_usage(request, group=limit.group, key=lambda *_: who, rate=rate, increment=add)
    _report(request, limit, usage["count"], usage["time_left"])
    return int(usage["count"])


def count_all(calls: Sequence[tuple[HttpRequest, Allowance]]) -> list[int]:
    """`count` for many requests in one round trip, which django-ratelimit has no call for.

    A key has one limit across all routes, so the windows and the counters' names here are the library's.
    A test holds the two together.
    """
    now, additions, ends = int(time.time()), [], []
    for _, (limit, who) in calls:
        ends.append(now + (zlib.crc32(who.encode()) - now) % limit.seconds)
        name = f"{limit.group}{limit.calls}/{limit.seconds}s{who}{ends[-1]}"
        additions.append((hashlib.sha256(name.encode()).hexdigest(), limit.seconds + _SPARE_SECONDS))
    numbers = counters.count(additions)
    for (request, allowance), number, end in zip(calls, numbers, ends, strict=True):
        _report(request, allowance.limit, number, end - now)
    return numbers


def _report(request: HttpRequest, limit: Limit, calls: int, seconds_left: int) -> None:
    add_reply_headers(
        request,
        {
            "RateLimit-Limit": str(limit.calls),
            "RateLimit-Remaining": str(max(limit.calls - calls, 0)),
            # The window includes its last second, for which django-ratelimit reports 0.
            "RateLimit-Reset": str(max(seconds_left, 0) + 1),
        },
    )


def enforce(request: HttpRequest, limit: Limit, who: str) -> None:
    """Count this call, and refuse it if it is past the limit."""
    if count(request, limit, who) > limit.calls:
        raise refusal(request, limit)


def refusal(request: HttpRequest, limit: Limit) -> RateLimited:
    """The 429 for a call that has already been counted."""
    reset = int(request.META[REPLY_HEADERS]["RateLimit-Reset"])
    period = "a minute" if limit.seconds == MINUTE else "an hour"
    return RateLimited(f"The limit is {limit.calls} calls {period}. Try again in {reset} seconds.", reset)
