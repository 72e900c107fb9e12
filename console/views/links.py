"""Where a product's code leads."""

import re

from django import forms
from django.http import HttpResponse

from closient.lib.web.failures import validated
from closient.lib.web.ids import find
from console.access import FORM, allow
from console.forms import Form, Text, choice, handle, only_once
from console.pages import ConsoleRequest, done, url
from console.views.products import owned
from orgs.models import Role
from resolver.goods.registry import registries
from resolver.models import Link
from resolver.public.links import api, types


def _in_words(link_type: str) -> str:
    name = re.sub("(?=[A-Z])", " ", link_type.removeprefix("gs1:")).capitalize()
    return "Product information page" if link_type == types.PIP else name


class LinkForm(Form):
    title = Text("Title", required=True)
    href = Text("Address", required=True)
    link_type = choice(
        "Kind", sorted(((name, _in_words(name)) for name in types.OPEN_TO_OWNERS), key=lambda pair: pair[1])
    )
    is_default = forms.BooleanField(
        label="Send shoppers here when they scan",
        required=False,
        help_text="A pack that has a warning still leads to the warning.",
    )
    language = Text("Only for this language", "Such as fr or fr-CA.")
    variant = Text("Only for this variant")
    lot = Text("Only for this lot")
    serial = Text("Only for this serial")


@allow(Role.EDITOR, FORM)
def new_link(request: ConsoleRequest, gtin: str) -> HttpResponse:
    product, back = owned(request, gtin), url(request, "product", gtin)

    def create(form: LinkForm) -> HttpResponse:
        only_once(request)
        api.create_link(request, gtin, validated(api.NewLink, form.filled()))
        return done(request, "The link is added.", back)

    return handle(
        request,
        LinkForm,
        create,
        {"link_type": types.PIP},
        title="Add a link",
        product=product,
        button="Add it",
        back=back,
    )


@allow(Role.EDITOR, FORM)
def link(request: ConsoleRequest, gtin: str, link_id: str) -> HttpResponse:
    product, back = owned(request, gtin), url(request, "product", gtin)
    registry = registries.of(product, request.auth.organization)
    held = find(Link.objects.filter(registry=registry.pk), link_id, "link")

    def remove() -> HttpResponse:
        api.delete_link(request, gtin, link_id)
        return done(request, "The link is removed.", back)

    def save(form: LinkForm) -> HttpResponse:
        api.update_link(request, gtin, link_id, validated(api.LinkChanges, form.changes()))
        return done(request, "The link is saved.", back)

    return handle(
        request,
        LinkForm,
        save,
        vars(held),
        shows={held: {}},
        remove=remove,
        title="Edit the link",
        button="Save",
        removal="Remove it",
        product=product,
        back=back,
    )
