from typing import Any

from django.core.management.commands import migrate

from closient.lib.db import long_work
from closient.lib.db.fitness import require_fit


class Command(migrate.Command):
    """Django's, on a database that is fit for Closient, and for as long as it takes."""

    def handle(self, *args: Any, **options: Any) -> None:
        only_looks = options["plan"] or options["check_unapplied"]
        if not only_looks:
            require_fit()
        with long_work.lifted():
            super().handle(*args, **options)
