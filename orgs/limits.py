"""Rate limits, counted by django-ratelimit and reported in `RateLimit-*` headers."""

from typing import NamedTuple

from django.http import HttpRequest
from django_ratelimit.core import get_usage

from closient.web.errors import RateLimited
from closient.web.replies import REPLY_HEADERS, add_reply_headers
from orgs.models import ApiKey

MINUTE, HOUR = 60, 3600


class Limit(NamedTuple):
    group: str
    calls: int
    seconds: int


def for_key(key: ApiKey) -> Limit:
    return Limit("key", key.per_minute, MINUTE)


def count(request: HttpRequest, limit: Limit, who: str, *, add: bool = True) -> int:
    """The number of calls in this window, with this one added."""
    usage = get_usage(
        request, group=limit.group, key=lambda *_: who, rate=(limit.calls, limit.seconds), increment=add
    )
    add_reply_headers(
        request,
        {
            "RateLimit-Limit": str(limit.calls),
            "RateLimit-Remaining": str(max(limit.calls - usage["count"], 0)),
            # The window includes its last second, for which django-ratelimit reports 0.
            "RateLimit-Reset": str(max(usage["time_left"], 0) + 1),
        },
    )
    return int(usage["count"])


def enforce(request: HttpRequest, limit: Limit, who: str) -> int:
    """Count this call, and refuse it if it is past the limit."""
    calls = count(request, limit, who)
    if calls > limit.calls:
        reset = int(request.META[REPLY_HEADERS]["RateLimit-Reset"])
        period = "a minute" if limit.seconds == MINUTE else "an hour"
        raise RateLimited(f"The limit is {limit.calls} calls {period}. Try again in {reset} seconds.", reset)
    return calls
