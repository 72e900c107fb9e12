"""The yardstick: a bare django-ninja endpoint, with no middleware and no database."""

import secrets

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.http import HttpRequest
from django.urls import path

settings.configure(ROOT_URLCONF=__name__, ALLOWED_HOSTS=["*"], SECRET_KEY=secrets.token_hex(), MIDDLEWARE=[])
application = get_wsgi_application()

from ninja import NinjaAPI  # noqa: E402 - it needs the settings

api = NinjaAPI()


@api.get("/ping")
def ping(request: HttpRequest) -> dict[str, bool]:
    return {"ok": True}


urlpatterns = [path("", api.urls)]
