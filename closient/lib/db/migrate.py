from django.core.management import call_command

from closient.lib.db.fitness import has_pending_migrations, require_fit
from closient.lib.db.startup_lock import one_node_at_a_time


def ensure_migrated() -> None:
    require_fit()
    if has_pending_migrations():
        with one_node_at_a_time():
            call_command("migrate", interactive=False, verbosity=0)
