"""The fast lane: the scan routes' plain GETs, answered many at a time.

It calls the same two halves as those routes' views, and settles all their checks in between. Whatever the
first half refuses or does not take goes to Django, as does every other request.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, re_path, resolve

from closient.lib.db.outages import Pulse
from closient.lib.db.turns import Turns
from closient.lib.web import logs
from closient.lib.web.errors import Problem
from closient.lib.web.replies import add_reply_headers
from closient.lib.web.routing import CORS
from closient.urls import CHECK, DIGITAL_LINK, VERIFY_CODE, VERIFY_UNIT
from resolver.public.links import views as links
from resolver.scans import api as scans
from resolver.scans.checks import Pending, settle
from resolver.scans.inputs import Unusable

urlpatterns = [
    re_path(VERIFY_UNIT, scans.begin_unit, name="verify"),  # type: ignore[arg-type]
    re_path(VERIFY_CODE, scans.begin_code, name="verify by code"),  # type: ignore[arg-type]
    re_path(CHECK, scans.begin_check, name="check"),  # type: ignore[arg-type]
    re_path(DIGITAL_LINK, links.begin, name="digital link"),  # type: ignore[arg-type]
]


@dataclass(slots=True)
class Call:
    begin: Callable[[], Pending | None]
    pending: Pending | None = None
    response: HttpResponse | None = None


def answer(calls: list[Call]) -> None:
    for call in calls:
        with suppress(Problem, Unusable):
            call.pending = call.pending or call.begin()
    settle([call.pending.check for call in calls if call.pending])
    for call in calls:
        call.response = call.pending.reply() if call.pending else None


class FastLane:
    def __init__(self, pulse: Pulse) -> None:
        self.turns = Turns(answer, pulse)

    async def __call__(self, request: HttpRequest, entry: logs.Entry) -> HttpResponse | None:
        try:
            match = resolve(request.path_info, __name__)
        except Resolver404:
            return None
        entry.route = match.view_name
        add_reply_headers(request, CORS)
        call = Call(partial(match.func, request, **match.kwargs))
        await self.turns.take(call)
        return call.response
