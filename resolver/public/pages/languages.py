"""Which language a shopper reads, and the switch that changes it."""

from typing import NamedTuple

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation

PARAMETER = "lang"
_NAMES = dict(settings.LANGUAGES)
_KEPT_SECONDS = 365 * 24 * 3600


class Option(NamedTuple):
    code: str
    name: str
    query: str


def of(request: HttpRequest) -> str:
    """The one just chosen, else the one chosen before, else by Accept-Language."""
    return _just_chosen(request) or translation.get_language_from_request(request)


def remember(request: HttpRequest, response: HttpResponse) -> HttpResponse:
    """The cookie is set only for a shopper who uses the switch, and holds only the language."""
    if code := _just_chosen(request):
        response.set_cookie(
            settings.LANGUAGE_COOKIE_NAME,
            code,
            _KEPT_SECONDS,
            secure=request.is_secure(),
            httponly=True,
            samesite="Lax",
        )
    return response


def options(request: HttpRequest) -> list[Option]:
    """The rest of the query is kept as it was spelt, since a plus in a Digital Link's lot is no space."""
    parts = request.META.get("QUERY_STRING", "").split("&")
    kept = [part for part in parts if part and part.partition("=")[0] != PARAMETER]
    return [Option(code, name, "&".join([*kept, f"{PARAMETER}={code}"])) for code, name in _NAMES.items()]


def _just_chosen(request: HttpRequest) -> str | None:
    parts = request.META.get("QUERY_STRING", "").split("&")
    return next((code for code in _NAMES if f"{PARAMETER}={code}" in parts), None)
