from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from closient.db.startup_lock import one_node_at_a_time


def ensure_migrated() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        with one_node_at_a_time():
            call_command("migrate", interactive=False, verbosity=0)
