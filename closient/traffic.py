"""Tells the front which requests are heavy work, and whose turn each request takes."""

import re

from django.http import HttpRequest

from closient.fast_lane import FastLane
from closient.lib.web.front import Traffic
from closient.lib.web.ids import short
from orgs import auth

# The ends of the paths, in the API and the console alike.
_DOWNLOADS = "export|export/csv|sheet|label-sheet|report"
_PREVIEWS = r"uploads/\w{22}|epcis/\w{22}"
_UPLOADS = "import|import/csv|capture|epcis/new"
_BULK_CHANGES = "serials|serials/(generate|mint|register)|print-runs|cancel|scans/retract|cases/decide"
_ROOTS = r"/(console|\w+/api)/(.*/)?"
HEAVY_READS = re.compile(rf"{_ROOTS}({_DOWNLOADS}|{_PREVIEWS})/?")
HEAVY_WRITES = re.compile(rf"{_ROOTS}({_UPLOADS}|{_PREVIEWS}|{_BULK_CHANGES})/?")
# A larger body makes any request heavy. A till's batch of 1,000 scans is smaller.
LIGHT_BYTES = 1024 * 1024

_CONSOLE_OF = re.compile(r"/console/(\w{22})/")


def is_heavy(method: str | None, path: str, body_bytes: int) -> bool:
    routes = HEAVY_READS if method in ("GET", "HEAD") else HEAVY_WRITES
    return body_bytes > LIGHT_BYTES or bool(routes.fullmatch(path))


async def classify(fast_lane: FastLane, request: HttpRequest, body_bytes: int) -> Traffic:
    """Nobody is authenticated here. A false claim is refused by Django at once, and so costs no turn."""
    heavy = is_heavy(request.method, request.path_info, body_bytes)
    if console := _CONSOLE_OF.match(request.path_info):
        return Traffic(console[1], heavy)
    key = request.META.get("HTTP_X_API_KEY", "")
    # All of an organization's keys share one turn at heavy work. For light work, the query is not worth it.
    caller = await fast_lane.ask(lambda: auth.caller_of(request)) if heavy and key else None
    return Traffic(short(caller.organization.id) if caller else key, heavy)
