"""The generated secret key, which nodes share through an external database.

It signs logins and keys the hash of shoppers' addresses, so nodes that disagreed on it would share neither
logins nor limits.
"""

from django.conf import settings
from django.db import connection

from closient import config
from orgs.models import SharedSecret


def is_shared() -> bool:
    return settings.SECRET_KEY_IS_GENERATED and "EMBEDDED_IN" not in connection.settings_dict


def agree() -> None:
    """Adopt the secret that the first node stored in the database, or store ours if there is none."""
    if is_shared():
        adopt(SharedSecret.objects.get_or_create(defaults={"value": settings.SECRET_KEY})[0].value)


def adopt(secret: str) -> None:
    """Use it in this process, and in every later one on this data folder."""
    if secret != settings.SECRET_KEY:
        try:
            config.write_secret(settings.SECRET_KEY_FILE, secret, replace=True)
        except OSError as error:
            raise config.BadSetting("CLOSIENT_DATA_DIR", f"a folder that can be written: {error}") from None
        settings.SECRET_KEY = secret
