"""EPCIS files: see what one would do, confirm it, and follow its job."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse, HttpResponseRedirect

from closient.lib.web.errors import BadRequest, TooLarge
from closient.lib.web.ids import find, short
from closient.lib.web.stale_pages import Seen
from console.access import FORM, READ, allow
from console.forms import handle
from console.models import Upload
from console.pages import ConsoleRequest, done, page, paged, url
from console.views.uploads import FileForm, keep
from orgs.models import Role
from resolver.epcis import captures
from resolver.epcis.reports import Report
from resolver.models import Capture

KIND = "epcis"
_REASONS = {
    "no_effect": "they have no effect here",
    "no_serials": "they name no serials",
    "not_trusted_owner": "you are not the product’s trusted owner",
    "not_a_retailer": "only a retailer records them",
    "duplicate": "you have sent them before",
    "declared_in_error": "they were declared to be in error",
    "awaiting_its_event": "the event that they correct has not come",
    "no_known_units": "we do not know what is in the container",
    "scanner_fault": "they look like a scanner’s slip",
}


def _in_words(report: Report) -> dict[str, object]:
    left_out = [(f"{number:,} of the events", reason) for reason, number in (+report.skipped).items()]
    left_out += [(f"{number:,} of the codes", reason) for reason, number in (+report.skipped_epcs).items()]
    return {
        "report": report,
        "effects": list((+report.applied).items()),
        "left_out": [(what, _REASONS.get(reason, reason)) for what, reason in left_out],
        "skipped_gtins": [(gtin, _REASONS.get(why, why)) for gtin, why in report.skipped_gtins.items()],
    }


@allow(Role.READONLY, READ)
def jobs(request: ConsoleRequest) -> HttpResponse:
    rows = paged(request, captures.of(request.auth.organization))
    return page(
        request, "captures", rows=rows, jobs=[(job, _in_words(Report.load(job.report))) for job in rows.items]
    )


@allow(Role.EDITOR, FORM)
def new_file(request: ConsoleRequest) -> HttpResponse:
    def store(form: FileForm) -> HttpResponse:
        return HttpResponseRedirect(url(request, "capture", short(keep(request, form, KIND).pk)))

    intro = "XML or JSON from a packing line or a warehouse. Compress a large one with gzip."
    words: dict[str, Any] = {"title": "Upload an EPCIS file", "intro": intro, "button": "Read the file"}
    return handle(request, FileForm, store, None, "form", back=url(request, "captures"), **words)


@allow(Role.EDITOR, FORM)
def file(request: ConsoleRequest, upload_id: str) -> HttpResponse:
    held = find(Upload.objects.filter(member=request.member, kind=KIND), upload_id, "upload, or it is done")
    document = bytes(held.content)
    try:
        report = captures.preview(request.auth.organization, document)
    except (BadRequest, TooLarge) as refusal:
        messages.error(request, f"{held.name} cannot be read. {refusal.detail}")
        return HttpResponseRedirect(url(request, "new_capture"))
    seen = Seen({None: {"Events with an effect": report.events_applied, "Moves": report.moved_examples}})
    changes = seen.changes(request)
    if request.method != "POST" or changes:
        told, status = _in_words(report), 409 if changes else 200
        return page(request, "capture", status=status, upload=held, told=told, seen=seen, changes=changes)
    with transaction.atomic():
        captures.submit(request.auth, document, Capture.OnError.PROCEED, held.name)
        held.delete()
    return done(request, "The file is being applied. Reload to see how it went.", url(request, "captures"))
