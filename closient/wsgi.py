import gc
import os

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "closient.settings")
django.setup(set_prefix=False)

from django.urls import get_resolver  # noqa: E402 - these need the settings

from closient.web import logs, metrics  # noqa: E402
from closient.web.handler import Handler  # noqa: E402

application = Handler()
logs.start_writing(metrics.observe)
# Load every route now, and spare the collector from walking all that on each full pass.
get_resolver().url_patterns  # noqa: B018
gc.freeze()
# A batch makes thousands of short-lived objects and no cycles.
gc.set_threshold(50_000)
