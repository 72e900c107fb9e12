from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from closient.lib.db.base import takes_writes
from closient.lib.web.errors import Unavailable
from closient.lib.web.replies import json_reply


@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    if not takes_writes(connection.cursor()):
        raise Unavailable("The database is read-only, so no scan can be recorded.")
    return json_reply({"status": "ok"})
