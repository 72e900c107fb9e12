"""Hand-written SQL that the server plans once for each connection."""

from typing import Any

import psycopg
from django.db import connection


class Statement:
    def __init__(self, sql: str) -> None:
        self.sql = sql.encode()

    def rows(self, *params: str) -> list[tuple[Any, ...]]:
        """Run on Django's connection, so inside its transaction if one is open."""
        connection.ensure_connection()
        with connection.wrap_database_errors:
            cursor = psycopg.RawCursor(connection.connection)
            cursor.execute(self.sql, params)
            return cursor.fetchall() if cursor.description else []
