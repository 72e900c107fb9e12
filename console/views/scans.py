"""A retailer's own scans, and taking them back."""

from datetime import UTC, datetime, time

from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseRedirect

from closient.lib.web.errors import Invalid
from closient.lib.web.failures import validated
from console.access import FORM, READ, allow
from console.forms import Barcode, Day, Form, Text, handle
from console.pages import ConsoleRequest, count, done, page, paged, url
from orgs.models import Role
from resolver.models import Scan
from resolver.scans import batch_api as api
from resolver.scans.shops import directory


class Filters(Form):
    gln = Text("Shop’s GLN")
    gtin = Barcode()
    lot = Text("Lot")
    batch_id = Text("Batch")
    since = Day("From")
    until = Day("To")
    alerted = forms.BooleanField(label="Only alerts", required=False)


class Reason(Form):
    reason = Text("Why", "The brand reads this in any case that the scans were part of.", required=True)


@allow(Role.READONLY, READ, retailer=True)
def scans(request: ConsoleRequest) -> HttpResponse:
    form, rows = Filters(request.GET), Scan.objects.none()
    if form.is_valid():
        wanted = form.filled()
        if "until" in wanted:
            wanted["until"] = datetime.combine(wanted["until"], time.max, UTC)
        try:
            rows = api.matching(request, validated(api.ScanFilters, wanted))
        except Invalid as refusal:
            form.refuse(refusal)
    found = paged(request, rows)
    # As the API tells them, which keeps the serials inside a container to itself.
    told = [api.OwnScan.from_orm(scan) for scan in found.items]
    shops = directory.of(request.auth.organization).filter(gln__in={scan.gln for scan in told})
    names = dict(shops.values_list("gln", "name"))
    return page(request, "scans", form=form, rows=found, scans=[(scan, names.get(scan.gln)) for scan in told])


@allow(Role.MANAGER, FORM, retailer=True)
def retract(request: ConsoleRequest) -> HttpResponse:
    """A batch, or one scan that was sent alone."""
    named = {"batch_id": request.GET.get("batch_id"), "event_ids": request.GET.getlist("event_id") or None}
    number = api.retract_scans(request, validated(api.Retraction, named | {"dry_run": True}))["retracted"]
    back = url(request, "scans")
    if not number:
        messages.error(request, "You have no such scans. They may have been retracted already.")
        return HttpResponseRedirect(back)

    def take_back(form: Reason) -> HttpResponse:
        reply = api.retract_scans(request, validated(api.Retraction, named | form.cleaned_data))
        return done(request, f"{count(reply['retracted'], 'scan')} retracted.", back)

    title = f"Retract {count(number, 'scan')}"
    intro = "Counts, verdicts and cases will read as if they had never been sent. This cannot be undone."
    return handle(
        request, Reason, take_back, title=title, intro=intro, button=title, is_grave=True, back=back
    )
