"""Rendering the console's pages, lists and refusals."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, NamedTuple

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers

from closient.lib.web.errors import Problem
from orgs.auth import KeyedRequest
from orgs.models import Member, Role
from resolver.public.pages.rendering import policy_headers

PAGE_SIZE = 50
LAST_PAGE = 10_000


class ConsoleRequest(KeyedRequest):
    member: Member
    memberships: list[Member]
    # The organization's id, as its addresses have it.
    org: str


class Rows(NamedTuple):
    """A page of a list that is never counted, since counting is what makes a long list slow."""

    items: list[Any]
    previous: int | None
    following: int | None


def guarded(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Show a refusal as a page, keep pages out of caches, and let them load nothing from another host."""

    @wraps(view)
    def answer(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        try:
            response = view(request, **arguments)
        except Problem as problem:
            response = page(request, "refusal", status=problem.status, problem=problem)
            for name, value in problem.headers.items():
                response[name] = value
        if "text/html" in response.get("Content-Type", ""):
            for name, value in policy_headers().items():
                response.headers.setdefault(name, value)
        add_never_cache_headers(response)
        return response

    return answer


def page(request: HttpRequest, template: str, *, status: int = 200, **context: Any) -> HttpResponse:
    if caller := getattr(request, "auth", None):
        context |= {"may_edit": caller.has_role(Role.EDITOR), "may_manage": caller.has_role(Role.MANAGER)}
        context |= {"organization": caller.organization, "org": vars(request)["org"]}
    return render(request, f"console/{template}.html", context, status=status)


def url(
    request: ConsoleRequest, name: str, *arguments: object, query: Mapping[str, Any] | None = None
) -> str:
    return reverse(f"console:{name}", args=[request.org, *arguments], query=dict(query or {}))


def done(request: HttpRequest, message: str, location: str) -> HttpResponse:
    messages.success(request, message)
    return HttpResponseRedirect(location)


def _page_number(request: HttpRequest) -> int:
    text = request.GET.get("page", "")
    return min(max(int(text), 1), LAST_PAGE) if text.isdecimal() and len(text) < 9 else 1


def paged(request: HttpRequest, rows: QuerySet[Any, Any]) -> Rows:
    number = _page_number(request)
    found = list(rows[(number - 1) * PAGE_SIZE : number * PAGE_SIZE + 1])
    return Rows(found[:PAGE_SIZE], number - 1 or None, number + 1 if found[PAGE_SIZE:] else None)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
