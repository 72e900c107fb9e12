"""Hand-written SQL that the server plans once for each connection."""

import hashlib
import threading
from typing import TYPE_CHECKING, Any

from django.db import DEFAULT_DB_ALIAS, connections

if TYPE_CHECKING:
    from closient.db.base import DatabaseWrapper

# A till would rather hear 503 than wait behind a lock. Each kilobyte of a batch earns a little more.
PATIENCE_SECONDS = 3
SECONDS_PER_BYTE = 1e-4

_thread = threading.local()


def database() -> "DatabaseWrapper":
    """Django's connection for this thread. Django's own look-up costs more than a small query's SQL."""
    try:
        found: DatabaseWrapper = _thread.database
    except AttributeError:
        _thread.database = connections[DEFAULT_DB_ALIAS]
        return database()
    return found


class Statement:
    def __init__(self, sql: str) -> None:
        self.sql = sql.encode()
        self.name = hashlib.sha256(self.sql).hexdigest()[:16].encode()

    def rows(self, *params: bytes, replan: bool = False) -> list[tuple[Any, ...]]:
        """Run it on Django's connection, so inside its transaction if one is open."""
        wrapper = database()
        if wrapper.connection is None:
            wrapper.ensure_connection()
        wrapper.connection.should_replan |= replan
        patience = PATIENCE_SECONDS + SECONDS_PER_BYTE * sum(map(len, params))
        with wrapper.wrap_database_errors:
            found: list[tuple[Any, ...]] = wrapper.connection.run(self.name, self.sql, list(params), patience)
        return found
