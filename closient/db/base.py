"""Django's PostgreSQL backend, with the embedded server, the watchdog and prepared statements."""

import time
from typing import Any

from django.db.backends.postgresql import base
from psycopg import IsolationLevel

from closient.db import embedded
from closient.db.connection import Connection
from closient.db.watchdog import CONNECT_SECONDS, watchdog

CHECK_AFTER_IDLE_SECONDS = 0.1
# These notice a peer that vanished without closing the connection.
_DEFAULTS = {"connect_timeout": CONNECT_SECONDS, "keepalives_idle": 10, "tcp_user_timeout": 15_000}


class DatabaseWrapper(base.DatabaseWrapper):
    connection: Any

    def get_connection_params(self) -> dict[str, Any]:
        params = _DEFAULTS | super().get_connection_params()
        if data_dir := self.settings_dict.get("EMBEDDED_IN"):
            params |= embedded.ensure_running(data_dir) | {"dbname": params["dbname"]}
        return params

    def get_new_connection(self, conn_params: dict[str, Any]) -> Connection:
        self.isolation_level = IsolationLevel.READ_COMMITTED
        with watchdog.connecting():
            connection = Connection.connect(**conn_params, autocommit=True)
            watchdog.watch(connection, conn_params)
            connection.detect_pooler()
        return connection

    def drop_if_dead(self) -> None:
        """Between requests, so that a restart of the database costs no request after it."""
        held = self.connection
        if held is not None and (
            held.closed or (time.monotonic() - held.last_used > CHECK_AFTER_IDLE_SECONDS and held.has_news())
        ):
            self.close()
