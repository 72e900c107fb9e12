"""The fast lane: the scan routes' plain GETs, answered many at a time.

It calls the same two halves as those routes' views, and settles all their checks in between. Whatever the
first half refuses or does not take goes to Django, as does every other request.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from django.http import HttpRequest, HttpResponse

from closient.lib.db.outages import Pulse
from closient.lib.db.turns import Turns
from closient.lib.web import logs
from closient.lib.web.errors import Problem
from closient.lib.web.replies import add_reply_headers
from closient.lib.web.routing import CORS
from closient.urls import CHECK, DIGITAL_LINK, VERIFY_CODE, VERIFY_UNIT
from resolver.public.links import views as links
from resolver.scans import api as scans
from resolver.scans.checks import Pending, look_inside, settle
from resolver.scans.inputs import Unusable

# Each route's name, its pattern and the first half of its view.
ROUTES: list[tuple[str, re.Pattern[str], Callable[..., Pending | None]]] = [
    ("verify", re.compile(VERIFY_UNIT), scans.begin_unit),
    ("verify by code", re.compile(VERIFY_CODE), scans.begin_code),
    ("check", re.compile(CHECK), scans.begin_check),
    ("digital link", re.compile(DIGITAL_LINK), links.begin),
]

Result = TypeVar("Result")


@dataclass(slots=True)
class Call:
    begin: Callable[[], Pending | None]
    pending: Pending | None = None
    response: HttpResponse | None = None
    # A pallet takes long, so it gets a thread of its own.
    is_alone: bool = False


def answer(calls: list[Call]) -> None:
    for call in calls:
        with suppress(Problem, Unusable):
            call.pending = call.pending or call.begin()
    settle([call.pending.check for call in calls if call.pending])
    for call in calls:
        if call.pending and call.is_alone:
            look_inside(call.pending.check)
        if call.pending and (call.is_alone or not call.pending.check.needs_the_chain):
            call.response = call.pending.reply()


class FastLane:
    def __init__(self, pulse: Pulse) -> None:
        self.turns = Turns(answer, pulse)

    async def __call__(self, request: HttpRequest, entry: logs.Entry) -> HttpResponse | None:
        path = request.path_info.removeprefix("/")
        for name, pattern, begin in ROUTES:
            if match := pattern.match(path):
                entry.route = name
                add_reply_headers(request, CORS)
                call = Call(partial(begin, request, **match.groupdict()))
                await self.turns.take(call)
                if call.pending and call.response is None:
                    call.is_alone = True
                    await self.turns.alone(call)
                return call.response
        return None

    async def ask(self, query: Callable[[], Result]) -> Result:
        """Run a small query in the lane's next turn, so that it needs no connection of its own."""
        results: list[Result] = []
        await self.turns.take(Call(lambda: results.append(query())))
        return results[-1]
