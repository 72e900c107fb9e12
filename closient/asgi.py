"""What `closient serve` runs: the front, with the fast lane and Django behind it."""

from functools import partial

from django.http import HttpRequest, HttpResponse

from closient.loading import load_django

_django = load_django()

from closient.fast_lane import FastLane  # noqa: E402
from closient.lib.db.outages import Pulse  # noqa: E402 - these need Django
from closient.lib.web.errors import Problem, Unavailable  # noqa: E402
from closient.lib.web.front import Front  # noqa: E402
from closient.lib.web.middleware import is_site, outage_page  # noqa: E402
from closient.traffic import classify  # noqa: E402
from resolver.public.pages import rendering  # noqa: E402


def _refuse(request: HttpRequest, problem: Problem) -> HttpResponse:
    """Refuse in the route's own form: a problem document for the API, and otherwise a page."""
    if is_site(request) and isinstance(problem, Unavailable):
        return outage_page()
    return problem.reply_to(request) if "/api/" in request.path_info else rendering.refusal(request, problem)


_pulse = Pulse()
_fast_lane = FastLane(_pulse)
application = Front(_django, _fast_lane, partial(classify, _fast_lane), _refuse, _pulse)
