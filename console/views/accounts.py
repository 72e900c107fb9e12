"""Signing in and out, and passwords. These are Django's own views, and axes throttles failed sign-ins."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import forms as auth_forms
from django.contrib.auth import views as auth_views
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.loader import render_to_string
from django.urls import reverse, reverse_lazy

from closient.lib.web.errors import NotFound
from closient.lib.web.ids import short
from console.access import memberships, signed_in
from console.forms import Form
from console.pages import guarded, page
from orgs import addresses, invitations, limits, mail

RESETS_FROM_AN_ADDRESS = limits.Limit("password reset", 10, limits.HOUR)
RESETS_OF_AN_ACCOUNT = limits.Limit("password reset of an account", 3, limits.HOUR)
PASSWORD_CHANGES = limits.Limit("password change", 10, limits.HOUR)


class SignInForm(Form, auth_forms.AuthenticationForm):
    username = auth_forms.UsernameField(
        label="Email address", widget=forms.EmailInput({"autofocus": True, "autocomplete": "username"})
    )
    error_messages = dict.fromkeys(["invalid_login", "inactive"], "That address and password do not match.")

    def clean_username(self) -> str:
        typed = str(self.cleaned_data["username"])
        account = invitations.account_of(typed)
        return account.username if account else typed.lower()

    def confirm_login_allowed(self, user: Any) -> None:
        if user.is_staff:
            raise self.get_invalid_login_error()


class ResetForm(Form, auth_forms.PasswordResetForm):
    def get_users(self, email: str) -> Iterator[User]:
        return iter(
            User.objects.filter(username__iexact=email, is_active=True, is_staff=False, is_superuser=False)
        )

    def send_mail(self, _subject: str, body: str, context: dict[str, Any], *_: Any, **__: Any) -> None:  # type: ignore[override]
        """Queue the email, so that timing does not reveal accounts. The link ignores the `Host` header."""
        letter = render_to_string(body, context | {"site": settings.BASE_URL})
        mail.queue(context["user"].get_username(), "Choose a new Closient password", letter)


class NewPasswordForm(Form, auth_forms.SetPasswordForm):  # type: ignore[type-arg]
    pass


class ChangePasswordForm(Form, auth_forms.PasswordChangeForm):
    pass


class SignIn(auth_views.LoginView):
    template_name = "console/login.html"
    form_class = SignInForm
    next_page = "console:start"


class AskForReset(auth_views.PasswordResetView):
    template_name = "console/forgotten.html"
    email_template_name = "console/mail/reset.txt"
    form_class = ResetForm
    success_url = reverse_lazy("console:login")

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(sends_email=settings.SENDS_EMAIL, **context)

    def form_valid(self, form: Any) -> HttpResponse:
        limits.enforce(self.request, RESETS_FROM_AN_ADDRESS, addresses.pseudonym(self.request))
        messages.success(self.request, "If that address has an account, a link is on its way to it.")
        calls = limits.count(self.request, RESETS_OF_AN_ACCOUNT, form.cleaned_data["email"].lower())
        if calls > RESETS_OF_AN_ACCOUNT.calls:
            return HttpResponseRedirect(self.get_success_url())
        return super().form_valid(form)


class Reset(auth_views.PasswordResetConfirmView):
    template_name = "console/reset.html"
    form_class = NewPasswordForm
    success_url = reverse_lazy("console:login")

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, "Your password is changed. Sign in with it.")
        return super().form_valid(form)


class ChangePassword(auth_views.PasswordChangeView):
    template_name = "console/form.html"
    form_class = ChangePasswordForm
    success_url = reverse_lazy("console:start")
    extra_context = {"title": "Change your password", "button": "Change it", "back": success_url}

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        limits.enforce(request, PASSWORD_CHANGES, str(request.user.pk))
        return super().post(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, "Your password is changed.")
        return super().form_valid(form)


sign_in = guarded(SignIn.as_view())
sign_out = guarded(auth_views.LogoutView.as_view(next_page="console:login"))
ask_for_reset = guarded(AskForReset.as_view())
reset = guarded(Reset.as_view())
change_password = signed_in(guarded(ChangePassword.as_view()))


@signed_in
@guarded
def start(request: HttpRequest) -> HttpResponse:
    own = list(memberships(request))
    if len(own) == 1:
        return HttpResponseRedirect(reverse("console:home", args=[short(own[0].organization_id)]))
    return page(request, "organizations", memberships=own)


@guarded
def missing(request: HttpRequest, rest: str) -> HttpResponse:
    raise NotFound("The console has no such page. If this is a link from a message, copy the whole of it.")
