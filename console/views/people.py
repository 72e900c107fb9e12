"""An organization's members and invitations."""

from django import forms
from django.conf import settings
from django.http import HttpResponse
from django.urls import reverse

from closient.lib.web.ids import find
from console.access import ACTION, FORM, allow
from console.forms import Form, ask_first, choice, handle, only_once
from console.pages import ConsoleRequest, done, page, url
from orgs import invitations, limits, members
from orgs.models import Invitation, Role

INVITING = limits.Limit("invitation", 200, limits.HOUR)


class RoleForm(Form):
    role = choice(
        "Role",
        Role,
        help_text="Read-only looks. An editor also changes products, decides cases, recalls and scans. "
        "A manager also handles people, keys and webhooks.",
    )


class InvitationForm(RoleForm):
    email = forms.EmailField(label="Email address")
    field_order = ["email"]


@allow(Role.MANAGER, FORM)
def people(request: ConsoleRequest) -> HttpResponse:
    organization = request.auth.organization

    def invite(form: InvitationForm) -> HttpResponse:
        if invitations.waiting().filter(organization=organization, email__iexact=form.cleaned_data["email"]):
            ask_first(request, ["This address is invited already. A new invitation ends the earlier link."])
        only_once(request)
        limits.enforce(request, INVITING, organization.id.hex)
        offer = Invitation(organization=organization, sender=request.member, **form.cleaned_data)
        link = invitations.issue(offer)
        if settings.SENDS_EMAIL:
            told = f"The invitation to {offer} is queued. The list below shows whether it could be sent."
            return done(request, told, url(request, "people"))
        intro = f"Pass this link on to {offer}. It works once, for {invitations.DAYS} days."
        return page(
            request, "secret", title="Invitation", intro=intro, secret=link, back=url(request, "people")
        )

    return handle(
        request,
        InvitationForm,
        invite,
        {"role": Role.EDITOR},
        "people",
        members=organization.members.select_related("user"),
        invitations=invitations.waiting().filter(organization=organization).select_related("letter"),
        sends_email=settings.SENDS_EMAIL,
    )


@allow(Role.MANAGER, FORM)
def person(request: ConsoleRequest, member_id: str) -> HttpResponse:
    member = find(request.auth.organization.members.all(), member_id, "member")
    back = url(request, "people")
    onward = reverse("console:start") if member == request.member else back

    def save(form: RoleForm) -> HttpResponse:
        members.set_role(member, form.cleaned_data["role"])
        return done(request, f"The role of {member} is saved.", onward)

    def remove() -> HttpResponse:
        members.remove(member)
        told = f"{member} is no longer a member. Keys that they have seen work until you revoke them."
        return done(request, told, onward)

    return handle(
        request,
        RoleForm,
        save,
        vars(member),
        shows={member: {}},
        remove=remove,
        title=member,
        button="Save",
        removal="Remove from the organization",
        back=back,
    )


@allow(Role.MANAGER, ACTION)
def withdraw(request: ConsoleRequest, invitation_id: str) -> HttpResponse:
    offer = find(request.auth.organization.invitations.all(), invitation_id, "invitation")
    offer.delete()
    return done(request, f"The invitation to {offer} is withdrawn.", url(request, "people"))


@allow(Role.READONLY, FORM)
def leave(request: ConsoleRequest) -> HttpResponse:
    def go(_: Form) -> HttpResponse:
        members.remove(request.member)
        return done(request, f"You have left {request.auth.organization}.", reverse("console:start"))

    title, intro = f"Leave {request.auth.organization}", "You would need a new invitation to come back."
    return handle(
        request,
        Form,
        go,
        shows={request.member: {"Your role": request.member.get_role_display()}},
        title=title,
        intro=intro,
        button="Leave",
        is_grave=True,
        back=url(request, "home"),
    )
