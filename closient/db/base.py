"""Django's PostgreSQL backend, able to start the embedded server and to prepare the scan path's SQL."""

from typing import Any

from django.db.backends.postgresql import base

from closient.db import embedded

CONNECT_TIMEOUT_SECONDS = 2


class DatabaseWrapper(base.DatabaseWrapper):
    def get_connection_params(self) -> dict[str, Any]:
        params = super().get_connection_params()
        if data_dir := self.settings_dict.get("EMBEDDED_IN"):
            params = {**params, **embedded.ensure_running(data_dir), "dbname": params["dbname"]}
        # The ORM binds parameters client-side and never prepares, whatever the threshold.
        return {"connect_timeout": CONNECT_TIMEOUT_SECONDS, **params, "prepare_threshold": 0}
