"""What a node does with the database before it serves."""

import contextlib
import time
from collections.abc import Iterator

from django.core.management import CommandError
from django.db import DEFAULT_DB_ALIAS, OperationalError, connection, connections

DATABASE_WAIT_SECONDS = 5
STARTUP_LOCK = int.from_bytes(b"closient")


def wait_for_database() -> None:
    """Give a database that is starting beside us a few seconds."""
    deadline = time.monotonic() + DATABASE_WAIT_SECONDS
    while True:
        try:
            return connection.ensure_connection()
        except OperationalError as error:
            if time.monotonic() > deadline:
                cause = str(error).partition("\n")[0]
                raise CommandError(f"The database does not answer (check DATABASE_URL): {cause}") from error
        time.sleep(0.25)


@contextlib.contextmanager
def one_node_at_a_time() -> Iterator[None]:
    """Exclude other starting nodes.

    The lock belongs to a transaction on a second connection, because a pooler in transaction mode
    keeps no session. Waiting nodes poll, so that they hold none of its server connections.
    """
    holder = connections.create_connection(DEFAULT_DB_ALIAS)
    with contextlib.closing(holder), holder.cursor() as cursor:
        while True:
            cursor.execute("BEGIN")
            cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [STARTUP_LOCK])
            if cursor.fetchone() == (True,):
                break
            cursor.execute("ROLLBACK")
            time.sleep(0.1)
        cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        yield
        cursor.execute("ROLLBACK")
