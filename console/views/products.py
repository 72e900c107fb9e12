"""The catalog: adding and describing products, and what others suggest for them."""

from typing import Any
from uuid import UUID

import pycountry
from django import forms
from django.http import HttpResponse, HttpResponseBase, HttpResponseRedirect

from certifications import certificates
from closient.gs1 import ScannedCode
from closient.lib.web.errors import Conflict, Forbidden, Invalid
from closient.lib.web.failures import validated
from closient.lib.web.pagination import matching
from closient.lib.web.stale_pages import Seen
from console.access import ACTION, FORM, READ, allow
from console.forms import Barcode, Form, Search, Text, choice, handle
from console.pages import ConsoleRequest, done, page, paged, url
from orgs.callers import organization_name
from orgs.models import Role
from products import allergens, catalog, suggestions
from products.api import claims as claims_api
from products.api import products as api
from products.api.schemas import NewProduct, ProductChanges
from products.imports.api import export_products
from products.labels import ALLERGENS
from products.models import Product
from resolver.goods.registry import registries
from resolver.models import Link
from resolver.public.pages import views as shoppers
from resolver.scans import visits

_COUNTRIES = sorted(((each.alpha_2, each.name) for each in pycountry.countries), key=lambda pair: pair[1])
MOST_SHOWN = 100


class NewProductForm(Form):
    gtin = Barcode("The GTIN: the 8, 12, 13 or 14 digits under the barcode.", required=True)
    product_name = Text("Name", required=True)
    brand = Text("Brand")


class ProductForm(Form):
    product_name = Text("Name")
    brand = Text("Brand")
    manufacturer = Text("Made by")
    country_of_origin = choice("Made in", _COUNTRIES, "Not stated")
    net_content = Text("Net content", "As on the pack, such as 6 x 330 ml.")
    description = Text("Description", rows=4)
    ingredients = Text(
        "Ingredients", "As on the pack. Put &lt;b&gt; and &lt;/b&gt; around words in bold.", rows=6
    )
    image_url = Text("Address of a picture")


class AllergensForm(Form):
    allergens = forms.MultipleChoiceField(
        label="Contains", choices=ALLERGENS, required=False, widget=forms.CheckboxSelectMultiple
    )
    has_none = forms.BooleanField(label="It contains none of these", required=False)
    may_contain = forms.MultipleChoiceField(
        choices=ALLERGENS, required=False, widget=forms.CheckboxSelectMultiple
    )

    def declared(self) -> dict[str, Any]:
        """Ticking nothing declares nothing, which is not the same as declaring none."""
        data = self.cleaned_data
        if data["has_none"] and data["allergens"]:
            raise Invalid("has_none", "Either tick this, or tick what it contains.")
        contains = [] if data["has_none"] else data["allergens"] or None
        return {"allergens": contains, "may_contain": data["may_contain"] or None}


def owned(request: ConsoleRequest, gtin: str) -> Product:
    product = catalog.find(gtin)
    catalog.require_owner(product, request.auth.organization)
    return product


def with_names(rows: list[Any]) -> list[tuple[Any, str]]:
    """Each row with its product's name, or else its GTIN."""
    named = Product.objects.filter(gtin__in={row.gtin for row in rows})
    names = dict(named.values_list("gtin", "product_name"))
    return [(row, names.get(row.gtin) or row.gtin) for row in rows]


@allow(Role.READONLY, READ)
def products(request: ConsoleRequest) -> HttpResponse:
    form = Search(request.GET)
    wanted = matching(form.words, "product_name", "brand", "manufacturer", "gtin")
    rows = Product.objects.filter(wanted, owner=request.auth.organization).order_by("gtin")
    return page(
        request,
        "products",
        form=form,
        rows=paged(request, rows.only("gtin", "product_name", "brand", "claim_status")),
    )


@allow(Role.READONLY, READ)
def export(request: ConsoleRequest) -> HttpResponseBase:
    return export_products(request)


@allow(Role.EDITOR, FORM)
def new_product(request: ConsoleRequest) -> HttpResponse:
    def create(form: NewProductForm) -> HttpResponse:
        body = validated(NewProduct, form.filled())
        known = Product.objects.filter(gtin=body.gtin).first()
        if known is None:
            api.create_product(request, body)
        elif known.owner_id == request.auth.organization.id:
            raise Conflict("This product is in your list already.")
        elif known.owner_id:
            raise Conflict(
                "Another organization holds this barcode. If it is yours, ask our staff to move it."
            )
        elif request.auth.has_role(Role.MANAGER):
            claims_api.claim_product(request, body.gtin)
            api.update_product(request, body.gtin, validated(ProductChanges, body.given("gtin")))
        else:
            raise Forbidden("This barcode is in the catalog with no owner, and only a manager can claim it.")
        return done(request, f"{body.product_name} is added.", url(request, "product", body.gtin))

    return handle(
        request,
        NewProductForm,
        create,
        title="Add a product",
        button="Add the product",
        back=url(request, "products"),
    )


@allow(Role.READONLY, READ)
def product(request: ConsoleRequest, gtin: str) -> HttpResponse:
    held, owner = owned(request, gtin), request.auth.organization
    status, contains, may_contain, unrecognised = allergens.of(held)
    context: dict[str, Any] = {
        "allergen_status": status,
        "unrecognised": unrecognised,
        "contains": [ALLERGENS[name] for name in contains],
        "may_contain": [ALLERGENS[name] for name in may_contain],
        "certificates": certificates.of(held),
    }
    if held.trusted_owner_id:
        registry = registries.of(held, owner)
        context["registry"], context["links"] = (
            registry,
            Link.objects.filter(registry=registry.pk)[:MOST_SHOWN],
        )
        context["suggestions"] = [
            (each, organization_name(each.organization_id.hex), _seen(held, each))
            for each in suggestions.of(held, owner)[:MOST_SHOWN]
        ]
    return page(request, "product", product=held, **context)


@allow(Role.EDITOR, FORM)
def describe(request: ConsoleRequest, gtin: str) -> HttpResponse:
    held, back = owned(request, gtin), url(request, "product", gtin)

    def save(form: ProductForm) -> HttpResponse:
        api.update_product(request, gtin, validated(ProductChanges, form.changes()))
        return done(request, "The product is saved.", back)

    return handle(
        request,
        ProductForm,
        save,
        vars(held),
        shows={held: {}},
        title="Edit the product",
        product=held,
        button="Save",
        back=back,
    )


@allow(Role.EDITOR, FORM)
def declare(request: ConsoleRequest, gtin: str) -> HttpResponse:
    held, back = owned(request, gtin), url(request, "product", gtin)

    def save(form: AllergensForm) -> HttpResponse:
        api.update_product(request, gtin, validated(ProductChanges, form.declared()))
        return done(request, "The allergens are saved.", back)

    initial = vars(held) | {"has_none": held.allergens == []}
    intro = "Tick all that apply. Shoppers see these together with any that we read from the ingredients."
    return handle(
        request,
        AllergensForm,
        save,
        initial,
        shows={held: {"Ingredients": held.ingredients}},
        title="Declare allergens",
        product=held,
        intro=intro,
        button="Save",
        back=back,
    )


@allow(Role.MANAGER, FORM)
def give_up(request: ConsoleRequest, gtin: str) -> HttpResponse:
    held = owned(request, gtin)

    def release(_: Form) -> HttpResponse:
        claims_api.unclaim_product(request, gtin)
        return done(request, f"{held} is no longer yours.", url(request, "products"))

    intro = (
        "It leaves your list, and another organization can claim it. Its links and certificates stop "
        "showing, and its metadata is erased. Its scans, blocks and recalls stay."
    )
    return handle(
        request,
        Form,
        release,
        shows={held: {"Name": held.product_name, "Claim": held.get_claim_status_display()}},
        title="Give the product up",
        intro=intro,
        button="Give it up",
        is_grave=True,
        product=held,
        back=url(request, "product", gtin),
    )


def _seen(product: Product, suggestion: suggestions.Suggestion) -> Seen:
    return Seen({product: {name.replace("_", " "): value for name, value in suggestion.current.items()}})


@allow(Role.EDITOR, ACTION)
def suggestion(request: ConsoleRequest, gtin: str, suggestion_id: UUID) -> HttpResponse:
    owner, is_accepted = request.auth.organization, "accept" in request.POST
    held = owned(request, gtin)
    named = [each for each in suggestions.of(held, owner) if each.id == suggestion_id]
    if named and _seen(held, named[0]).warn_if_stale(request):
        return HttpResponseRedirect(url(request, "product", gtin))
    decide = suggestions.accept if is_accepted else suggestions.refuse
    catalog.change(gtin, lambda record: decide(record, owner, suggestion_id))
    return done(
        request,
        f"The suggestion is {'accepted' if is_accepted else 'refused'}.",
        url(request, "product", gtin),
    )


@allow(Role.READONLY, READ)
def preview(request: ConsoleRequest, gtin: str) -> HttpResponse:
    code = ScannedCode(owned(request, gtin).gtin)
    return shoppers.shown(request, code, visits.check(request, code, record=False))
