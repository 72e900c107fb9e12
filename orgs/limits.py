"""Rate limits, counted by django-ratelimit and reported in `RateLimit-*` headers."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple

from django.http import HttpRequest
from django_ratelimit.core import get_usage

from closient.db.combiner import Combiner, Item, Result
from closient.web.errors import RateLimited
from closient.web.replies import REPLY_HEADERS, add_reply_headers
from orgs import counters
from orgs.counters import Call
from orgs.models import ApiKey

MINUTE, HOUR = 60, 3600

_count_alone = Combiner(counters.count)


class Limit(NamedTuple):
    group: str
    calls: int
    seconds: int


def for_key(key: ApiKey) -> Limit:
    return Limit("key", key.per_minute, MINUTE)


def count(
    request: HttpRequest,
    limit: Limit,
    who: str,
    *,
    add: bool = True,
    via: Callable[[Call], int] = _count_alone,
) -> int:
    """The number of calls in this window, with this one added."""
    counters.route.count = via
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


def enforce(request: HttpRequest, limit: Limit, who: str) -> None:
    """Count this call, and refuse it if it is past the limit."""
    if count(request, limit, who) > limit.calls:
        raise refusal(request, limit)


def refusal(request: HttpRequest, limit: Limit) -> RateLimited:
    """For a call that has been counted."""
    reset = int(request.META[REPLY_HEADERS]["RateLimit-Reset"])
    period = "a minute" if limit.seconds == MINUTE else "an hour"
    return RateLimited(f"The limit is {limit.calls} calls {period}. Try again in {reset} seconds.", reset)


class Limited(Generic[Item, Result]):
    """Counts a call and, if it is within its limit, does its work, in one turn shared with other calls."""

    def __init__(self, work: Callable[[list[Item]], Sequence[Result]]) -> None:
        self.work, self.take_turn = work, Combiner(self._turn)

    def __call__(self, request: HttpRequest, limit: Limit, who: str, item: Item) -> tuple[int, Result | None]:
        """The call's number in its window, and its result unless that is past the limit."""
        result = None

        def count_and_work(call: Call) -> int:
            nonlocal result
            calls, result = self.take_turn((call, limit.calls, item))
            return calls

        return count(request, limit, who, via=count_and_work), result

    def _turn(self, requests: list[tuple[Call, int, Item]]) -> list[tuple[int, Result | None]]:
        counts = counters.count([call for call, _, _ in requests])
        allowed = [n for n, (_, most, _) in enumerate(requests) if counts[n] <= most]
        results = (
            dict(zip(allowed, self.work([requests[n][2] for n in allowed]), strict=True)) if allowed else {}
        )
        return [(calls, results.get(n)) for n, calls in enumerate(counts)]
