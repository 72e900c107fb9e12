"""Django's PostgreSQL backend, which can start the embedded server and drops a read-only connection."""

import os
from typing import Any

import psycopg
from django.db.backends.postgresql import base

from closient.lib.db import embedded, url

# Two seconds is the least that libpq allows. The others notice a peer that vanished without closing.
_DEFAULTS = {"connect_timeout": 2, "keepalives_idle": 10, "tcp_user_timeout": 15_000}
_NOT_SHOWN = f"the cause is not shown, since it may quote a badly escaped password: {url.ESCAPING}"


class DatabaseWrapper(base.DatabaseWrapper):
    def get_connection_params(self) -> dict[str, Any]:
        params = _DEFAULTS | super().get_connection_params()
        if data_dir := self.settings_dict.get("EMBEDDED_IN"):
            params |= embedded.ensure_running(data_dir) | {"dbname": params["dbname"]}
        return params

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        try:
            return super().get_new_connection(conn_params)
        except psycopg.OperationalError:
            if url.may_misplace_password(os.environ.get("DATABASE_URL", "").strip()):
                raise psycopg.OperationalError(_NOT_SHOWN) from None
            raise

    def is_usable(self) -> bool:
        """After a failover the old server may still answer, and only a new connection finds the new one."""
        try:
            return self.connection is not None and takes_writes(self.connection.cursor())
        except psycopg.Error:
            return False


def takes_writes(cursor: Any) -> bool:
    with cursor:
        cursor.execute("SHOW transaction_read_only")
        return bool(cursor.fetchone()[0] == "off")
