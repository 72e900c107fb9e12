"""Who may open a page of an organization. Membership is read afresh for every request."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase

from closient.lib.web.errors import Forbidden, MethodNotAllowed, NotFound
from closient.lib.web.ids import short
from closient.lib.web.stale_pages import one_at_a_time
from console.pages import ConsoleRequest, guarded
from orgs.callers import Caller
from orgs.models import Member, Role

View = Callable[..., HttpResponseBase]

READ, FORM, ACTION = ["GET", "HEAD"], ["GET", "HEAD", "POST"], ["POST"]
signed_in = login_required(login_url="console:login")


def memberships(request: HttpRequest) -> QuerySet[Member]:
    assert isinstance(request.user, User)
    own = Member.objects.filter(user=request.user, user__is_staff=False)
    return own.select_related("user", "organization")


def allow(role: Role, methods: list[str], *, retailer: bool = False) -> Callable[[View], View]:
    """The view gets `request.auth`, as a route of the API does, and so can call that route's function."""

    def decorate(view: View) -> View:
        @wraps(view)
        def answer(request: ConsoleRequest, org: str, **arguments: Any) -> HttpResponseBase:
            if request.method not in methods:
                raise MethodNotAllowed(", ".join(methods))
            request.memberships = list(memberships(request))
            member = next((each for each in request.memberships if short(each.organization_id) == org), None)
            if member is None:
                raise NotFound("You are not a member of an organization at this address.")
            request.member, request.org, request.auth = member, org, Caller.of_member(member)
            if not request.auth.has_role(role):
                needed = "an editor or a manager" if role == Role.EDITOR else "a manager"
                raise Forbidden(
                    f"This needs {needed}. A manager of {member.organization} can change your role."
                )
            if retailer and not member.organization.is_retailer:
                raise Forbidden("This page is for retailers.")
            with one_at_a_time(request):
                return view(request, **arguments)

        return signed_in(guarded(answer))

    return decorate
