"""A retailer's own scans, and taking them back."""

from datetime import UTC, datetime, time
from typing import Any
from urllib.parse import quote

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse, HttpResponseRedirect
from django.utils.http import urlencode
from ninja import Schema

from closient.lib.web.errors import Invalid
from closient.lib.web.failures import validated
from closient.lib.web.ids import AnyId
from closient.lib.web.schemas import Moment
from console.access import FORM, READ, allow
from console.forms import Barcode, Day, Form, Text, choice, handle
from console.pages import ConsoleRequest, count, done, page, paged, url
from orgs.models import Role
from resolver.decisions.reasons import DECISIONS
from resolver.models import Scan
from resolver.scans import batch_api as api
from resolver.scans import retractions
from resolver.scans.shops import directory
from resolver.units.store import stored_pack

MOST_NAMED = 50


class Filters(Form):
    gln = Text("Shop’s GLN")
    gtin = Barcode()
    serial = Text("Serial")
    lot = Text("Lot")
    decision = choice("Decision", [(name, name.capitalize()) for name in DECISIONS], "Any")
    batch_id = Text("Batch")
    since = Day("From")
    until = Day("To")
    alerted = forms.BooleanField(label="Only alerts", required=False)


class Reason(Form):
    reason = Text("Why", "The brand reads this in any case that the scans were part of.", required=True)


class Named(Schema):
    """What a link to retract names: a batch, or one scan."""

    batch_id: AnyId | None = None
    event_id: api.Text | None = None
    key: api.Text | None = None
    number: int | None = None
    kind: api.Text | None = None
    gln: api.Text | None = None
    at: Moment | None = None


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
    return page(request, "scans", form=form, rows=found, scans=_shown(request, found.items))


def _shown(request: ConsoleRequest, rows: list[Scan]) -> list[dict[str, Any]]:
    shops = directory.of(request.auth.organization).filter(gln__in={scan.gln for scan in rows})
    names = dict(shops.values_list("gln", "name"))
    shown = []
    for scan in rows:
        # As the API tells it, which keeps the serials inside a container to itself.
        told = api.OwnScan.from_orm(scan)
        links = {"look_up": _look_up_query(scan, told.serial), "retract": _retraction_query(scan)}
        shown.append({**dict(told), "shop": names.get(scan.gln), **links})
    return shown


def _look_up_query(scan: Scan, serial: str) -> str:
    """The code with the lot and dates that the till read, so that the look-up gives the same answer."""
    pack = stored_pack(scan.lot, scan.expiry, scan.dates)
    lot = f"/10/{quote(pack.lot, safe='')}" if pack.lot else ""
    dates = urlencode([(one.ai, one.digits) for one in pack.dates])
    code = f"{settings.BASE_URL}/01/{scan.gtin}{lot}?{dates}".rstrip("?") if lot or dates else scan.gtin
    return urlencode({"code": code, "serial": serial, "gln": scan.gln})


def _retraction_query(scan: Scan) -> str:
    """A unit that was scanned inside a container goes with the scan of that container."""
    what = {"key": scan.container} if scan.container else {"key": scan.unit_id, "number": str(scan.number)}
    which = {"kind": scan.kind, "gln": scan.gln, "event_id": scan.event_id, "at": scan.scanned_at.isoformat()}
    return urlencode({**what, **which})


@allow(Role.MANAGER, FORM, retailer=True)
def retract(request: ConsoleRequest) -> HttpResponse:
    retailer, back = request.auth.organization, url(request, "scans")
    named = validated(Named, {name: value for name, value in request.GET.items() if value})
    if not (named.batch_id or named.event_id or (named.key and named.at)):
        raise Invalid("key", "This link names no scan. Follow one from your list of scans.")
    selection = retractions.Selection(
        batch_id=named.batch_id,
        event_ids=[named.event_id] if named.event_id else [],
        gln=named.gln,
        since=named.at,
        until=named.at,
        kind=named.kind or "",
        key=named.key or "",
        number=named.number,
    )
    number = retractions.retract(retailer, selection, dry_run=True)
    if not number:
        messages.error(request, "You have no such scans. They may have been retracted already.")
        return HttpResponseRedirect(back)

    def take_back(form: Reason) -> HttpResponse:
        reason = form.cleaned_data["reason"]
        if len(reason) > api.MAX_REASON_LENGTH:
            raise Invalid("reason", f"Use at most {api.MAX_REASON_LENGTH:,} characters.")
        retracted = retractions.retract(retailer, selection, reason)
        return done(request, f"{count(retracted, 'scan')} retracted.", back)

    going = retractions.of(retailer).filter(selection.of_scans()).order_by("scanned_at", "unit_id")
    title = f"Retract {count(number, 'scan')}"
    return handle(
        request,
        Reason,
        take_back,
        template="retraction",
        shows={None: {"The number of scans": number}},
        scans=_shown(request, list(going[:MOST_NAMED])),
        more=max(number - MOST_NAMED, 0),
        title=title,
        intro="Counts, verdicts and cases will read as if these had never been sent. This cannot be undone.",
        button=title,
        is_grave=True,
        back=back,
    )
