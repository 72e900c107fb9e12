"""Rate limits, counted by django-ratelimit and reported in `RateLimit-*` headers."""

from typing import NamedTuple

from django.http import HttpRequest
from django_ratelimit.core import get_usage

from closient.web.errors import RateLimited
from closient.web.replies import add_reply_headers
from orgs.models import ApiKey

MINUTE, HOUR = 60, 3600


class Limit(NamedTuple):
    group: str
    calls: int
    seconds: int


def for_key(key: ApiKey) -> Limit:
    return Limit("key", key.per_minute, MINUTE)


def enforce(request: HttpRequest, limit: Limit, who: str) -> int:
    """Count this call, refuse it if it is past the limit, and return its number in the window."""
    usage = get_usage(
        request, group=limit.group, key=lambda *_: who, rate=(limit.calls, limit.seconds), increment=True
    )
    # The window includes its last second, for which django-ratelimit reports 0.
    reset = max(usage["time_left"], 0) + 1
    add_reply_headers(
        request,
        {
            "RateLimit-Limit": str(limit.calls),
            "RateLimit-Remaining": str(max(limit.calls - usage["count"], 0)),
            "RateLimit-Reset": str(reset),
        },
    )
    if usage["should_limit"]:
        period = "a minute" if limit.seconds == MINUTE else "an hour"
        raise RateLimited(f"The limit is {limit.calls} calls {period}. Try again in {reset} seconds.", reset)
    return int(usage["count"])
