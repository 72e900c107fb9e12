"""Rebuilds the tables as the backup's release had them, fills them, and migrates them forward."""

from collections.abc import Collection
from pathlib import Path

from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.core.management import CommandError, call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, InternalError, ProgrammingError, connection, transaction
from django.db.migrations.exceptions import MigrationSchemaMissing
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model

from closient import secret, sharding
from closient.backups import archive, schema
from closient.lib.db import citus, long_work
from closient.lib.db.fitness import require_fit
from closient.lib.db.startup_lock import one_node_at_a_time
from orgs.models import Organization, SharedSecret
from products.models import Product
from resolver.models import Unit

# A unit outlives its purged scans.
_VALUABLES = {"organizations": Organization, "products": Product, "scans": Unit}
_REFUSALS = (DataError, IntegrityError, InternalError, ProgrammingError, MigrationSchemaMissing)


def restore(path: Path, *, replace: bool) -> archive.Manifest:
    manifest = archive.verify(path)
    models = schema.models_after(manifest.migrations, "The backup")
    _check_tables(manifest, models)
    require_fit()
    is_sharded = bool(citus.spread_tables())
    with one_node_at_a_time(), long_work.lifted():
        try:
            with transaction.atomic():
                schema.prepare_for_copying()
                _clear(replace=replace)
                _migrate_to(manifest.migrations)
                if is_sharded:
                    # Shard the tables while they are empty, since their rows may not fit on the coordinator.
                    sharding.shard(sharding.ALWAYS_SHARDED)
                _load(path, manifest, models)
        except _REFUSALS as error:
            cause = str(error.__context__ or error).partition("\n")[0]
            raise CommandError(f"The database refused the backup: {cause}. Nothing was changed.") from error
        if manifest.secret_key and settings.SECRET_KEY_IS_GENERATED:
            secret.adopt(manifest.secret_key)
        # Outside the transaction, which a later migration may be unable to run in.
        ContentType.objects.clear_cache()
        call_command("migrate", interactive=False, verbosity=0)
    if is_sharded:
        sharding.distribute()
    return manifest


def _check_tables(manifest: archive.Manifest, models: dict[str, type[Model]]) -> None:
    if Organization._meta.db_table not in manifest.tables:
        raise archive.Damaged("it lacks Closient's tables")
    for table, columns in manifest.tables.items():
        if table not in models or sorted(columns) != sorted(schema.columns(models[table])):
            raise archive.Damaged(f"the table {table!r} is not as its migrations make it")


def _clear(*, replace: bool) -> None:
    """Tables that no migration of ours made are left alone."""
    if not (tables := schema.models_after(schema.applied(), "The database to restore into")):
        return
    if not replace:
        # Also checked before the lock is taken, so that a mistake does not stall a running service.
        _require_empty(tables)
        schema.execute(f"LOCK {schema.names(tables)}")
        _require_empty(tables)
    schema.execute(f"DROP TABLE {schema.names(tables)}; DELETE FROM django_migrations")


def _require_empty(tables: Collection[str]) -> None:
    for name, model in _VALUABLES.items():
        if model._meta.db_table in tables and model._default_manager.exists():
            raise CommandError(
                f"The database already holds {name}. Add --replace to erase all its data and restore."
            )


def _migrate_to(migrations: list[schema.Migration]) -> None:
    def settle(action: str, *_: object) -> None:
        """A table cannot be altered while checks of its seeded rows wait for the commit."""
        if action == "apply_success":
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    plan = [step for step in everything if (step[0].app_label, step[0].name) in migrations]
    executor.migrate(migrations, plan)


def _load(path: Path, manifest: archive.Manifest, models: dict[str, type[Model]]) -> None:
    schema.execute(f"TRUNCATE {schema.names(models)}")
    with archive.reading(path) as reader, connection.cursor() as cursor, connection.wrap_database_errors:
        if reader.manifest != manifest:
            raise archive.Damaged("it changed while it was read")
        for table, columns in manifest.tables.items():
            with cursor.copy(f"COPY {schema.names([table])} ({schema.names(columns)}) FROM STDIN") as copy:
                for block in reader.section():
                    copy.write(block)
        reader.finish()
    for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
        schema.execute(statement)
    if manifest.secret_key and secret.is_shared() and (stored := models.get(SharedSecret._meta.db_table)):
        stored._default_manager.create(value=manifest.secret_key)
    schema.execute(f"ANALYZE {schema.names(models)}")
