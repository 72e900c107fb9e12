"""What Closient needs of a database, checked at the start so that a refusal names the cause."""

from django.core.exceptions import ImproperlyConfigured
from django.db import NotSupportedError, connection
from django.db.migrations.executor import MigrationExecutor

OLDEST_VERSION = 15

_FACTS = """
    SELECT current_setting('server_version_num')::int / 10000, current_setting('server_encoding'),
        current_user, current_schema(), has_schema_privilege(current_schema(), 'CREATE')
"""


class Unfit(ImproperlyConfigured):
    def __init__(self, cause: str) -> None:
        super().__init__(f"DATABASE_URL names {cause}.")


def require_fit() -> None:
    """Refuse a database that Closient cannot use. Backups skip this, so the data can be moved out."""
    needed = f"and Closient needs PostgreSQL {OLDEST_VERSION} or newer"
    try:
        with connection.cursor() as cursor:
            cursor.execute(_FACTS)
            version, encoding, role, schema, may_create = cursor.fetchone()
    except NotSupportedError:  # Django's own refusal, on connecting.
        raise Unfit(f"a PostgreSQL older than 14, {needed}") from None
    if version < OLDEST_VERSION:
        raise Unfit(f"PostgreSQL {version}, {needed}")
    if encoding != "UTF8":
        raise Unfit(f"a database with the encoding {encoding}, and Closient needs UTF8")
    if not may_create and has_pending_migrations():
        lack = f"CREATE on the schema {schema!r}" if schema else "a schema that it may use in its search_path"
        raise Unfit(f"the role {role!r}, which cannot create tables: to migrate, it needs {lack}")


def has_pending_migrations() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
