"""The lock that nodes take to migrate one database."""

import contextlib
import time
from collections.abc import Iterator

from django.db import DEFAULT_DB_ALIAS, connection, connections

from closient.lib.db import long_work

STARTUP_LOCK = int.from_bytes(b"closient")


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
            with holder.wrap_database_errors:
                long_work.lift(holder.connection)
            cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [STARTUP_LOCK])
            if cursor.fetchone() == (True,):
                break
            cursor.execute("ROLLBACK")
            # The server may end a session that is idle for the whole wait.
            connection.close()
            time.sleep(0.1)
        yield
        cursor.execute("ROLLBACK")
