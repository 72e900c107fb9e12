from django.apps import AppConfig
from django.db.models import CharField, TextField

from closient.lib.db.any_case import LOOKUPS


class ClosientConfig(AppConfig):
    name = "closient"

    def ready(self) -> None:
        for lookup in LOOKUPS:
            CharField.register_lookup(lookup)
            TextField.register_lookup(lookup)
