"""The `closient` command: Django's management commands, with this project's settings."""

import gc
import os
import sys

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import DatabaseError

from closient.lib.db import complaints
from closient.lib.db.embedded import EmbeddedDatabaseError


def main() -> None:
    # Imports and the worker make millions of short-lived objects, and hardly any cycles.
    gc.set_threshold(50_000)
    os.environ["DJANGO_SETTINGS_MODULE"] = "closient.settings"
    try:
        # Django would swallow a bad setting here and then report an unknown command.
        settings.INSTALLED_APPS  # noqa: B018
        execute_from_command_line(["closient", *sys.argv[1:]])
    except (ImproperlyConfigured, EmbeddedDatabaseError) as error:
        sys.exit(f"closient: {error}")
    except DatabaseError as error:
        if complaint := complaints.about(error):
            sys.exit(f"closient: {complaint}")
        raise
    except KeyboardInterrupt:
        sys.exit(130)
