"""Pages for shoppers: in their language, under a strict content security policy."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils import translation

from closient.lib.web.errors import Problem
from closient.lib.web.failures import as_problem
from resolver.public.pages import languages, wording

_POLICY = {
    "default-src": "'none'",
    "style-src": "'self'",
    "script-src": "'self'",
    "img-src": "'self'",
    "form-action": "'self'",
    "base-uri": "'none'",
    "frame-ancestors": "'none'",
}


def policy_headers(policy: Mapping[str, str] | None = None) -> dict[str, str]:
    directives = "; ".join(f"{name} {value}" for name, value in {**_POLICY, **(policy or {})}.items())
    return {"Content-Security-Policy": directives, "Referrer-Policy": "same-origin"}


def page(
    request: HttpRequest,
    template: str,
    context: Mapping[str, Any],
    status: int = 200,
    policy: Mapping[str, str] | None = None,
) -> HttpResponse:
    language = languages.of(request)
    with translation.override(language):
        html = render_to_string(f"resolver/{template}", {**context, "languages": languages.options(request)})
    headers = policy_headers(policy) | {
        "Content-Language": language,
        "Vary": "Accept, Accept-Language, Cookie",
    }
    return languages.remember(request, HttpResponse(html, status=status, headers=headers))


def readable(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Give a browser a page for each refusal. Other callers get the usual problem document."""

    @wraps(view)
    def answer(request: HttpRequest, **arguments: Any) -> HttpResponse:
        try:
            return view(request, **arguments)
        except Exception as error:
            return refusal(request, as_problem(error))

    return answer


def refusal(request: HttpRequest, problem: Problem) -> HttpResponse:
    if "text/html" not in request.META.get("HTTP_ACCEPT", ""):
        return problem.reply()
    response = page(
        request,
        "error.html",
        {"problem": problem, "explanation": wording.explanation(problem)},
        problem.status,
    )
    for name, value in problem.headers.items():
        response[name] = value
    return response
