"""A product's serials: registering, blocking and exempting them, and their format."""

from dataclasses import asdict

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.utils import timezone

from closient.lib.web.errors import Invalid
from closient.lib.web.failures import validated
from closient.lib.web.pagination import matching
from console.access import FORM, READ, allow
from console.forms import Day, Form, Search, Text, ask_first, choice, handle
from console.pages import ConsoleRequest, count, done, page, paged, url
from console.views.products import owned
from orgs.models import Role
from products import catalog
from products.models import Product
from resolver.goods.registry import api, blocks, issuing, registries, schemas, serial_lists
from resolver.models import BlockReason, Registry
from resolver.models.units import serial_in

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
        advice = (
            f"Up to {schemas.MAX_SERIALS:,}, one a line or with commas between. "
            "Put double quotes around a serial that holds a comma or a space."
        )
        super().__init__("Serials", advice, rows=6, required=required)


class Filters(Search):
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
    product, owner, form = owned(request, gtin), request.auth.organization, Filters(request.GET)
    registry = registries.of(product, owner)
    rows = blocks.with_blocks(registry).alias(serial_text=serial_in("key"))
    rows = rows.filter(matching(form.words, "serial_text"))
    if form.is_valid() and form.cleaned_data["lot"]:
        rows = rows.filter(lot=form.cleaned_data["lot"])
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
        registry = registries.of(product, request.auth.organization)
        body = validated(
            schemas.NewSerials, shared | {"serials": serial_lists.read(shared["serials"], registry)}
        )
        ask_first(request, _first_few(list(map(str, issuing.moves(registry, body.issued())))))
        counts = api.register_serials(request, gtin, body)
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
    registry = registries.of(product, request.auth.organization)

    def apply(form: ChangeForm) -> HttpResponse:
        named = form.filled()
        action = named.pop("change")
        if "serials" in named:
            named["serials"] = serial_lists.read(named["serials"], registry)
        target = validated(schemas.Unblocking, named)
        ask_first(request, _doubts(registry, target))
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
        lot = f"The lot {named['lot']} is {verb}. " if "lot" in named else ""
        return done(request, f"{lot}{count(number, 'serial')} {verb}.", back)

    intro = "A blocked unit is stopped at the till. An exempt one is never flagged by shoppers’ scans alone."
    return handle(
        request,
        ChangeForm,
        apply,
        request.GET.dict(),
        shows={product: {"Latest blocks": blocks.latest(registry)}},
        title="Block or exempt serials",
        intro=intro,
        button="Apply",
        product=product,
        back=back,
    )


def _doubts(registry: Registry, target: schemas.Unblocking) -> list[str]:
    """A block on a mistyped serial or lot would leave the real packs on sale."""
    advice = "Check the spelling. Only packs whose code matches will be affected."
    if target.lot:
        return (
            []
            if blocks.knows_lot(registry, target.lot)
            else [f"No serial is in the lot {target.lot}. {advice}"]
        )
    lacking = serial_lists.lacking(registry, target.serials or [])
    return [f"Your registry lacks {', '.join(_first_few(lacking))}. {advice}"] if lacking else []


def _first_few(lines: list[str]) -> list[str]:
    more = len(lines) - serial_lists.MOST_NAMED
    return lines[: serial_lists.MOST_NAMED] + ([f"and {more:,} more"] if more > 0 else [])


@allow(Role.EDITOR, FORM)
def policy(request: ConsoleRequest, gtin: str) -> HttpResponse:
    product, back = owned(request, gtin), url(request, "serials", gtin)
    registry = registries.of(product, request.auth.organization)

    def save(form: PolicyForm) -> HttpResponse:
        body = validated(schemas.DeclaredPolicy, form.filled())
        if breaking := issuing.count_breaking(registry, registries.checked(body.rules())):
            warning = (
                f"This format does not fit {count(breaking, 'registered serial')}. "
                "Tills and shoppers would be warned about those packs, though they are genuine."
            )
            ask_first(request, [warning])
        api.put_serial_policy(request, gtin, body)
        return done(request, "The serial format is saved.", back)

    return handle(
        request,
        PolicyForm,
        save,
        asdict(registries.policy_of(registry)),
        shows={product: {}},
        title="Serial format",
        intro="A serial that does not fit is flagged at its first scan.",
        button="Save",
        product=product,
        back=back,
    )
