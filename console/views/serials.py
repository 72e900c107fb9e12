"""A product's serials: registering, blocking and exempting them, and their format."""

import re
from dataclasses import asdict
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.utils import timezone

from closient.lib.web.errors import Invalid
from closient.lib.web.failures import validated
from console.access import FORM, READ, allow
from console.forms import Day, Form, Text, choice, handle
from console.pages import ConsoleRequest, count, done, page, paged, url
from console.views.products import owned
from orgs.models import Role
from products import catalog
from products.models import Product
from resolver.goods.registry import api, blocks, registries, schemas
from resolver.models import BlockReason

MOST_LOTS_SHOWN = 100
_LOT = "Labels are printed by lot, and a recall names lots."
_CHANGES = {
    **{reason: f"Block as {reason}" for reason in ("stolen", "destroyed", "recalled")},
    "unblock": "Lift every block",
    "exempt": "Exempt, as a tester or a code in an advert",
    "unexempt": "End the exemption",
}
_CHARSETS = {
    "digits": "Digits",
    "upper_alphanumeric": "Digits and capitals",
    "alphanumeric": "Digits and letters",
    "gs1": "Any of GS1’s characters",
}


class Serials(Text):
    def __init__(self, *, required: bool) -> None:
        super().__init__("Serials", f"One a line, up to {schemas.MAX_SERIALS:,}.", rows=6, required=required)

    def clean(self, value: Any) -> list[str]:
        lines = [line.strip() for line in super().clean(value).splitlines() if line.strip()]
        # Taken for one serial, a pasted list would block or register none of those that it names.
        if several := next((line for line in lines if re.search(r"[,;] |\t", line)), None):
            raise forms.ValidationError(f"Write one serial a line: “{several[:60]}” looks like several.")
        return lines


class LotFilter(Form):
    lot = Text("Lot")


class RegisterForm(Form):
    serials = Serials(required=True)
    lot = Text("Lot", _LOT)
    expiry = Day("Expiry")


class ChangeForm(Form):
    change = forms.ChoiceField(label="What to do", choices=_CHANGES, widget=forms.RadioSelect)
    serials = Serials(required=False)
    lot = Text("Or a whole lot", "To block it or lift its block.")


class PolicyForm(Form):
    min_length = forms.IntegerField(label="Shortest", required=False)
    max_length = forms.IntegerField(label="Longest", required=False)
    prefix = Text("Every serial starts with")  # type: ignore[assignment]  # Django takes fields off the class.
    charset = choice("The rest is", _CHARSETS.items(), "Not stated")
    registry_complete = forms.BooleanField(
        label="Every serial that we print is registered here",
        required=False,
        help_text="Shops are then warned of any other. Register serials before their packs ship.",
    )
    max_shoppers = forms.IntegerField(
        label="Shoppers who may scan one unit before it is flagged", required=False
    )


def trusted(request: ConsoleRequest, gtin: str) -> Product:
    product = catalog.find(gtin)
    catalog.require_trusted_owner(product, request.auth.organization)
    return product


def _warn_if_past(request: ConsoleRequest, form: Form) -> None:
    if (expiry := form.cleaned_data["expiry"]) and expiry < timezone.now().date():
        messages.error(request, f"Their expiry, {expiry}, is past, so tills will stop these packs.")


@allow(Role.READONLY, READ)
def serials(request: ConsoleRequest, gtin: str) -> HttpResponse:
    product, owner, form = owned(request, gtin), request.auth.organization, LotFilter(request.GET)
    registry = registries.of(product, owner)
    rows = blocks.with_blocks(registry).filter(**form.filled() if form.is_valid() else {})
    lots = blocks.standing_lot_blocks(registry).order_by("-blocked_at")[:MOST_LOTS_SHOWN]
    return page(
        request,
        "serials",
        product=product,
        form=form,
        rows=paged(request, rows),
        blocked_lots=lots,
    )


@allow(Role.EDITOR, FORM)
def register(request: ConsoleRequest, gtin: str) -> HttpResponse:
    back, product = url(request, "serials", gtin), trusted(request, gtin)

    def save(form: RegisterForm) -> HttpResponse:
        shared = form.filled()
        items = [shared | {"serial": serial} for serial in shared.pop("serials")]
        counts = api.register_serials(request, gtin, validated(schemas.NewSerials, {"serials": items}))
        _warn_if_past(request, form)
        told = (
            f"{counts['created']:,} new, {counts['updated']:,} updated and {counts['skipped']:,} unchanged."
        )
        return done(request, f"Serials: {told}", back)

    return handle(
        request,
        RegisterForm,
        save,
        title="Register your own serials",
        product=product,
        button="Register them",
        back=back,
    )


@allow(Role.EDITOR, FORM)
def change(request: ConsoleRequest, gtin: str) -> HttpResponse:
    back, product = url(request, "serials", gtin), trusted(request, gtin)

    def apply(form: ChangeForm) -> HttpResponse:
        named = form.filled()
        action = named.pop("change")
        if action in BlockReason.values:
            reply = api.block_serials(request, gtin, validated(schemas.Blocking, named | {"reason": action}))
        elif action == "unblock":
            reply = api.unblock_serials(request, gtin, validated(schemas.Unblocking, named))
        elif "lot" in named:
            raise Invalid("lot", "Only single serials can be exempt.")
        else:
            route = api.exempt_serials if action == "exempt" else api.unexempt_serials
            reply = route(request, gtin, validated(schemas.SomeSerials, named))
        [(verb, number)] = reply.items()
        if "lot" in named and verb == "blocked" and not number:
            messages.error(request, "That changed no registered serial. Check the lot’s spelling.")
        lot = f"The lot {named['lot']} is {verb}. " if "lot" in named else ""
        return done(request, f"{lot}{count(number, 'serial')} {verb}.", back)

    intro = "A blocked unit is stopped at the till. An exempt one is never flagged by shoppers’ scans alone."
    words = {"title": "Block or exempt serials", "intro": intro, "button": "Apply"}
    return handle(request, ChangeForm, apply, request.GET.dict(), "form", product=product, back=back, **words)


@allow(Role.EDITOR, FORM)
def policy(request: ConsoleRequest, gtin: str) -> HttpResponse:
    product, back = owned(request, gtin), url(request, "serials", gtin)
    held = registries.policy_of(registries.of(product, request.auth.organization))

    def save(form: PolicyForm) -> HttpResponse:
        api.put_serial_policy(request, gtin, validated(schemas.DeclaredPolicy, form.filled()))
        return done(request, "The serial format is saved.", back)

    words = {
        "title": "Serial format",
        "intro": "A serial that does not fit is flagged at its first scan.",
        "button": "Save",
    }
    return handle(request, PolicyForm, save, asdict(held), "form", product=product, back=back, **words)
