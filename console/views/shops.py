"""A retailer's directory."""

from django import forms
from django.http import HttpResponse

from closient.gs1 import Gln, Gs1Error
from closient.lib.web.errors import Conflict, Invalid
from closient.lib.web.failures import validated
from closient.lib.web.pagination import matching
from console.access import FORM, READ, allow
from console.forms import Form, Search, Text, ask_first, handle
from console.pages import ConsoleRequest, done, page, paged, url
from orgs.models import Role
from resolver.scans.shops import api, directory, misplacing


class ShopForm(Form):
    name = Text("Name", required=True)
    lat = forms.FloatField(label="Latitude", required=False, help_text="In decimal degrees, such as 49.2827.")
    lon = forms.FloatField(label="Longitude", required=False, help_text="Such as -123.1207.")
    timezone = Text("Time zone", "Such as Europe/Paris. Packs then expire at the shop’s own midnight.")
    country = Text("Country", "Such as FR. Leave it empty if the time zone tells.")


class NewShopForm(ShopForm):
    gln = Text("GLN", "The shop’s 13-digit Global Location Number, from GS1.", required=True)
    field_order = ["gln"]


def _details(request: ConsoleRequest, form: ShopForm) -> api.ShopDetails:
    shop = validated(api.ShopDetails, form.filled())
    if shop.lat is not None and shop.lon is not None:
        doubt = misplacing.doubt_of(shop.lat, shop.lon, shop.timezone or "", shop.country or "")
        ask_first(request, [doubt.message] if doubt else [])
    return shop


@allow(Role.READONLY, READ, retailer=True)
def shops(request: ConsoleRequest) -> HttpResponse:
    form = Search(request.GET)
    rows = directory.of(request.auth.organization).filter(matching(form.words, "name", "gln"))
    return page(request, "shops", form=form, rows=paged(request, rows))


@allow(Role.EDITOR, FORM, retailer=True)
def new_shop(request: ConsoleRequest) -> HttpResponse:
    back = url(request, "shops")

    def add(form: NewShopForm) -> HttpResponse:
        try:
            gln = Gln.parse(form.cleaned_data["gln"].replace(" ", "")).value
        except Gs1Error as error:
            raise Invalid("gln", str(error)) from None
        if directory.of(request.auth.organization).filter(gln=gln).exists():
            raise Conflict("Your directory has this GLN already.")
        return done(
            request,
            f"{api.put_shop(request, gln, _details(request, form))} is added.",
            back,
        )

    return handle(request, NewShopForm, add, title="Add a shop", button="Add the shop", back=back)


@allow(Role.EDITOR, FORM, retailer=True)
def shop(request: ConsoleRequest, gln: str) -> HttpResponse:
    held, back = api.get_shop(request, gln), url(request, "shops")

    def remove() -> HttpResponse:
        api.delete_shop(request, gln)
        return done(request, f"{held} is removed.", back)

    def save(form: ShopForm) -> HttpResponse:
        return done(
            request,
            f"{api.put_shop(request, gln, _details(request, form))} is saved.",
            back,
        )

    return handle(
        request,
        ShopForm,
        save,
        vars(held) | {"country": held.stated_country},
        shows={held: {}},
        remove=remove,
        title=f"Shop {gln}",
        button="Save",
        removal="Remove it",
        back=back,
    )
