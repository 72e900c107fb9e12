"""Regulators' notices of recalls, and what each retailer has done about them."""

from datetime import UTC, datetime
from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.utils import timezone

from closient.lib.web.ids import Identified
from orgs.models import Organization
from resolver.models.recalls import Recall, Severity


class Source(models.TextChoices):
    OPENFDA = "openfda", "openFDA"
    RAPPELCONSO = "rappelconso", "RappelConso"


class Notices(models.QuerySet["Notice"]):
    def active(self) -> Self:
        return self.filter(lapses_on__gt=datetime.now(UTC).date())

    def lapsed(self) -> Self:
        return self.filter(lapses_on__lte=datetime.now(UTC).date())


class Notice(Identified):
    source = models.TextField(choices=Source)
    reference = models.TextField(db_collation="C", help_text="The source's own number for it.")
    version = models.TextField(db_collation="C", help_text="A later version sorts after an earlier one.")
    title = models.TextField()
    firm = models.TextField(blank=True)
    description = models.TextField(blank=True)
    hazard = models.TextField(blank=True)
    remedy = models.TextField(blank=True)
    codes = models.TextField(blank=True, help_text="Its lots and dates, as it words them.")
    url = models.TextField(blank=True)
    severity = models.TextField(choices=Severity, default=Severity.UNKNOWN)
    published_on = models.DateField()
    lapses_on = models.DateField(help_text="The first day, in UTC, on which tills are not told of it.")
    # Each has `gtin`, `lots`, `expiry_from`, `expiry_to` and `wording`. The GTIN is null if none was given.
    products = models.JSONField(default=list)
    families = ArrayField(models.TextField(db_collation="C"), default=list)
    updated_at = models.DateTimeField(default=timezone.now)

    objects = Notices.as_manager()

    class Meta:
        ordering = ["-published_on", "id"]
        default_permissions = ()
        indexes = [
            GinIndex(fields=["families"], fastupdate=False, name="notice_by_family"),
            models.Index(fields=["updated_at", "id"], name="notice_by_change"),
            models.Index(fields=["-published_on", "id"], name="notice_by_date"),
            models.Index(fields=["created_at"], name="notice_by_arrival"),
        ]
        constraints = [models.UniqueConstraint(fields=["source", "reference"], name="notice_is_stored_once")]

    def __str__(self) -> str:
        return self.title

    @property
    def gtins(self) -> list[str]:
        return list(dict.fromkeys(product["gtin"] for product in self.products if product["gtin"]))

    @property
    def is_active(self) -> bool:
        return self.lapses_on > datetime.now(UTC).date()


class NoticeDecision(models.Model):
    """A retailer has dismissed a notice, or adopted it. Either way its tills are no longer told of it."""

    notice = models.ForeignKey(Notice, models.CASCADE, related_name="decisions", db_index=False)
    organization = models.ForeignKey(Organization, models.CASCADE, related_name="+")
    is_adopted = models.BooleanField()
    actor = models.TextField()
    at = models.DateTimeField(default=timezone.now)
    withdrawals = models.ManyToManyField(Recall, related_name="+")

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["notice", "organization"], name="one_decision_a_notice")
        ]

    def __str__(self) -> str:
        return "adopted" if self.is_adopted else "dismissed"
