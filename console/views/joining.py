"""Accepting an invitation, as a new person or with an account."""

from typing import Any

from django import forms
from django.contrib import auth
from django.contrib.auth import forms as auth_forms
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from closient.lib.web.errors import Invalid
from closient.lib.web.ids import short
from console.forms import Form, handle
from console.pages import done, guarded
from orgs import invitations

_BACKEND = "django.contrib.auth.backends.ModelBackend"


class NewAccount(Form, auth_forms.SetPasswordForm):  # type: ignore[type-arg]
    name = forms.CharField(label="Your name", max_length=150, help_text="It is shown beside your decisions.")
    field_order = ["name"]


class OwnAccount(Form):
    password = forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"}))


@guarded
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    """The link never opens an existing account, since whoever invited may have seen it."""
    offer = invitations.find(token)
    known = invitations.account_of(offer.email)
    user = known or User(username=offer.email, email=offer.email)

    def form(*sent: Any, **options: Any) -> Form:
        if known is None:
            return NewAccount(user, *sent, **options)
        return Form(*sent, **options) if request.user == known else OwnAccount(*sent, **options)

    def join(form: Form) -> HttpResponse:
        if isinstance(form, NewAccount):
            form.save(commit=False).first_name = form.cleaned_data["name"]
        elif isinstance(form, OwnAccount) and not auth.authenticate(
            request, username=user.username, password=form.cleaned_data["password"]
        ):
            raise Invalid("password", "That is not the password of this address.")
        invitations.accept(offer, user)
        auth.login(request, user, _BACKEND)
        home = reverse("console:home", args=[short(offer.organization_id)])
        return done(request, f"You are now a member of {offer.organization}.", home)

    intro = f"{offer.email} is invited, with the role {offer.get_role_display().lower()}."
    return handle(request, form, join, title=f"Join {offer.organization}", intro=intro, button="Join")
