"""API keys."""

from typing import Any

from django import forms
from django.http import HttpResponse

from closient.lib.web.failures import validated
from console.access import FORM, READ, allow
from console.forms import Day, Form, Text, choice, handle, only_once
from console.pages import ConsoleRequest, done, page, paged, url
from orgs import api
from orgs.models import Role
from orgs.schemas import KeyFields


class KeyForm(Form):
    name = Text("Name", "What uses it, such as a till or a packing line.", required=True)
    role = choice("Role", Role, help_text="A till needs an editor key to record scans.")
    expires_at = Day("Expires on", "At the start of that day, in UTC.")


class RetailersKeyForm(KeyForm):
    gln = Text("Shop’s GLN", "For a till. Its scans are then at that shop.")
    lat = forms.FloatField(label="Shop’s latitude", required=False)
    lon = forms.FloatField(label="Shop’s longitude", required=False)


def _form(request: ConsoleRequest) -> type[KeyForm]:
    return RetailersKeyForm if request.auth.organization.is_retailer else KeyForm


@allow(Role.MANAGER, READ)
def keys(request: ConsoleRequest) -> HttpResponse:
    return page(request, "keys", rows=paged(request, request.auth.organization.keys.all()))


@allow(Role.MANAGER, FORM)
def new_key(request: ConsoleRequest) -> HttpResponse:
    back = url(request, "keys")

    def create(form: KeyForm) -> HttpResponse:
        only_once(request)
        secret = api.create_key(request, validated(KeyFields, form.filled()))["key"]
        intro = "Copy this key now. It is not shown again. Programs send it in the header X-API-Key."
        return page(request, "secret", title="Your new key", intro=intro, secret=secret, back=back)

    return handle(
        request,
        _form(request),
        create,
        {"role": Role.READONLY},
        title="New key",
        button="Create the key",
        back=back,
    )


@allow(Role.MANAGER, FORM)
def key(request: ConsoleRequest, key_id: str) -> HttpResponse:
    held, back = api.get_key(request, key_id), url(request, "keys")

    def revoke() -> HttpResponse:
        api.revoke_key(request, key_id)
        return done(request, f"The key {held} is revoked.", back)

    def save(form: KeyForm) -> HttpResponse:
        return done(
            request,
            f"The key {api.update_key(request, key_id, validated(KeyFields, form.changes()))} is saved.",
            back,
        )

    initial: dict[str, Any] = vars(held) | {"expires_at": held.expires_at and held.expires_at.date()}
    return handle(
        request,
        _form(request),
        save,
        initial,
        shows={held: {"Status": "revoked" if held.revoked_at else "in use"}},
        remove=revoke,
        title=held,
        button="Save",
        removal="Revoke for good",
        back=back,
    )
