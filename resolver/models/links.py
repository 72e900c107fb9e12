from django.db import models
from django.db.models import Q

from closient.lib.web.ids import Identified
from resolver.models.registry import Registry


class Link(Identified):
    """Where an owner sends those who scan a product, or one of its variants, lots or units."""

    registry = models.ForeignKey(Registry, models.CASCADE, db_index=False, related_name="links")
    link_type = models.TextField()
    href = models.TextField()
    title = models.TextField()
    language = models.TextField(blank=True)
    media_type = models.TextField(blank=True)
    variant = models.TextField(blank=True, db_collation="C", default="", db_default="")
    lot = models.TextField(blank=True, db_collation="C")
    serial = models.TextField(blank=True, db_collation="C")
    is_default = models.BooleanField(default=False)

    class Meta:
        ordering = ["created_at", "id"]
        indexes = [models.Index(fields=["registry", "serial", "lot"], name="link_by_scope")]
        constraints = [
            models.UniqueConstraint(
                fields=["registry", "serial", "lot", "variant"],
                condition=Q(is_default=True),
                name="one_default_per_scope",
            )
        ]

    def __str__(self) -> str:
        return self.title
