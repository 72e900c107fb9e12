"""Starts Django in a process that serves requests."""

import gc
import os
from wsgiref.types import WSGIApplication

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver


def load_django() -> WSGIApplication:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "closient.settings")
    handler = get_wsgi_application()

    from closient.lib.web import logs, metrics  # These need the settings.

    logs.start_writing(metrics.observe)
    # Load every route now, and spare the collector from walking all that on each full pass.
    get_resolver().url_patterns  # noqa: B018
    gc.freeze()
    # A batch makes thousands of short-lived objects and no cycles.
    gc.set_threshold(50_000)
    return handler
