"""Writes one snapshot of the database, while others keep using it."""

from contextlib import ExitStack
from importlib.metadata import version
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError
from django.db import connection, transaction
from django.utils import timezone

from closient import secret
from closient.backups import archive, schema, snapshot
from closient.lib.db import long_work
from closient.lib.db.startup_lock import one_node_at_a_time
from orgs.models import Organization, RateCounter, SharedSecret

# Rate windows are over by the time of a restore, and the secret travels in the manifest.
_LEFT_OUT = (RateCounter._meta.db_table, SharedSecret._meta.db_table)


def save(path: Path) -> int:
    """Returns the number of rows."""
    with long_work.lifted(), ExitStack() as stack:
        # Once the tables are locked no migration can change them, so nodes may start during the copy.
        with one_node_at_a_time(), snapshot.on_every_node():
            stack.enter_context(transaction.atomic())
            schema.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            schema.prepare_for_copying()
            manifest = _describe()
            schema.execute(f"LOCK {schema.names(manifest.tables)} IN ACCESS SHARE MODE")
        writer = stack.enter_context(archive.writing(path, manifest))
        return sum(_copy(writer, table, columns) for table, columns in manifest.tables.items())


def _describe() -> archive.Manifest:
    migrations = schema.applied()
    models = schema.models_after(migrations, "The database")
    if Organization._meta.db_table not in models:
        raise CommandError("This database holds no Closient data. Check DATABASE_URL and CLOSIENT_DATA_DIR.")
    return archive.Manifest(
        release=version("closient"),
        taken_at=timezone.now(),
        migrations=migrations,
        tables={table: schema.columns(models[table]) for table in sorted(models) if table not in _LEFT_OUT},
        secret_key=_generated_secret(is_stored=SharedSecret._meta.db_table in models),
    )


def _generated_secret(*, is_stored: bool) -> str | None:
    if secret.is_shared():
        return SharedSecret.objects.values_list("value", flat=True).first() if is_stored else None
    return settings.SECRET_KEY if settings.SECRET_KEY_IS_GENERATED else None


def _copy(writer: archive.Writer, table: str, columns: list[str]) -> int:
    with connection.cursor() as cursor, connection.wrap_database_errors:
        with cursor.copy(f"COPY {schema.names([table])} ({schema.names(columns)}) TO STDOUT") as rows:
            writer.section(rows)
        return int(cursor.rowcount)
