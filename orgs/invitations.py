"""The only way to become a member."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from closient.lib.db.advisory import transaction_lock
from closient.lib.web.errors import Conflict, Forbidden, Invalid, NotFound
from orgs import keys, mail
from orgs.models import Invitation, Member, Organization

DAYS = 7
# It becomes the username.
MAX_EMAIL_LENGTH = 150
MOST_PEOPLE = 1000

_LETTER = """\
You are invited to work for {organization} in Closient, with the role {role}.

{url}

The link works once, for {days} days. If you did not expect it, ignore it.
"""


def address(text: str) -> str:
    """The email address in the one form that is stored and compared."""
    email = User.normalize_username(text.strip()).lower()
    try:
        validate_email(email)
    except ValidationError:
        raise Invalid("email", f"Expected an email address, not {text[:60]!r}.") from None
    if len(email) > MAX_EMAIL_LENGTH:
        raise Invalid("email", f"An address has at most {MAX_EMAIL_LENGTH} characters.")
    return email


def account_of(email: str) -> User | None:
    """In any letter case, since an earlier release let staff store capitals."""
    return User.objects.filter(username__iexact=email).order_by("is_staff", "pk").first()


def check(organization: Organization, email: str) -> None:
    if organization.members.filter(user__username__iexact=address(email)).exists():
        raise Conflict(f"{email} is a member already.")
    if organization.members.count() + waiting().filter(organization=organization).count() >= MOST_PEOPLE:
        raise Conflict(f"An organization has at most {MOST_PEOPLE:,} members and invitations.")


@transaction.atomic
def issue(invitation: Invitation) -> str:
    """Store a new one in place of any for that address, and return its link, which cannot be had again."""
    organization, token = invitation.organization, secrets.token_urlsafe(32)
    transaction_lock(f"members {organization.id}")
    check(organization, invitation.email)
    invitation.email, invitation.digest = address(invitation.email), keys.digest(token)
    invitation.expires_at = timezone.now() + timedelta(DAYS)
    organization.invitations.filter(Q(email=invitation.email) | Q(expires_at__lte=timezone.now())).delete()
    invitation.save()
    url, role = f"{settings.BASE_URL}/console/invitation/{token}/", invitation.get_role_display().lower()
    letter = _LETTER.format(organization=mail.one_line(organization.name), role=role, url=url, days=DAYS)
    mail.queue(invitation.email, f"Join {organization} in Closient", letter, invitation=invitation)
    return url


def waiting() -> QuerySet[Invitation]:
    return Invitation.objects.filter(expires_at__gt=timezone.now())


def find(token: str) -> Invitation:
    invitation = waiting().select_related("organization").filter(digest=keys.digest(token)).first()
    if invitation is None:
        raise NotFound(
            "This invitation has been used, withdrawn or has expired. "
            "Sign in if you have joined, or ask for a new one."
        )
    return invitation


@transaction.atomic
def accept(invitation: Invitation, user: User) -> Member:
    """`user` has shown that the account is theirs, or is not yet stored."""
    if user.is_staff or user.is_superuser:
        raise Forbidden("A staff account cannot be a member. Ask for an invitation to another address.")
    transaction_lock(f"account {invitation.email}")
    if not waiting().filter(pk=invitation.pk).delete()[0]:
        raise NotFound("This invitation has just been used or withdrawn.")
    if user.pk is None:
        if User.objects.filter(username__iexact=user.username).exists():
            raise Conflict("An account for this address has just been made. Open the link again.")
        user.save()
    return Member.objects.create(user=user, organization=invitation.organization, role=invitation.role)
