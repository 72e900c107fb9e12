from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ResolverConfig(AppConfig):
    name = "resolver"
    verbose_name = "Scans and cases"

    def ready(self) -> None:
        from resolver.scans import reconciling

        post_migrate.connect(reconciling.finish_upgrade, sender=self)
