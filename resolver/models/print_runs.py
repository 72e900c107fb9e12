"""Serials that were made together to be printed, and what has been seen of them since."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils import timezone

from closient.lib.web.ids import Identified
from orgs.models import Organization


class PrintRun(Identified):
    gtin = models.CharField("GTIN", max_length=14, db_collation="C")
    organization = models.ForeignKey(Organization, models.PROTECT, db_index=False, related_name="+")
    number = models.PositiveIntegerField(help_text="It counts this organization's runs of the product.")
    count = models.PositiveIntegerField()
    lot = models.TextField(blank=True)
    expiry = models.DateField(null=True)
    seed = models.BinaryField(null=True, help_text="The secret behind its hidden codes, if it has them.")
    markets = ArrayField(models.TextField(), default=list)
    consignee = models.TextField(blank=True)
    made_by = models.TextField()
    idempotency_key = models.TextField(blank=True)
    cancelled_at = models.DateTimeField(null=True)
    cancelled_by = models.TextField(blank=True)
    # The roll-ups work these two out from UnitCountry.
    units_by_country = models.JSONField(default=dict)
    off_market = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["-created_at", "id"]
        default_permissions = ()
        indexes = [models.Index(fields=["organization", "-created_at"], name="run_by_owner")]
        constraints = [
            models.UniqueConstraint(fields=["gtin", "organization", "number"], name="runs_are_numbered"),
            models.UniqueConstraint(
                fields=["organization", "idempotency_key"],
                condition=~Q(idempotency_key=""),
                name="a_retry_makes_no_run",
            ),
        ]

    def __str__(self) -> str:
        return f"Run {self.number}"

    @property
    def hidden_codes(self) -> bool:
        return self.seed is not None


class RunDownload(models.Model):
    run = models.ForeignKey(PrintRun, models.CASCADE, related_name="downloads")
    at = models.DateTimeField(default=timezone.now)
    actor = models.TextField()
    format = models.TextField(help_text="`csv`, or a sheet's stock.")
    first = models.PositiveIntegerField()
    last = models.PositiveIntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Labels {self.first} to {self.last}"


class UnitCountry(models.Model):
    """A unit of a print run has been scanned in this country. Only the roll-ups write it."""

    pk = models.CompositePrimaryKey("key", "country")
    key = models.TextField(db_collation="C")
    country = models.CharField(max_length=2)
    run = models.ForeignKey(PrintRun, models.CASCADE, db_constraint=False, related_name="+")
    by_shopper = models.BooleanField(help_text="No retraction can take such a scan back.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.key} in {self.country}"


class WrongCode(models.Model):
    """Someone gave a hidden code that did not match. What they typed is not kept."""

    key = models.TextField(db_collation="C", db_index=True)
    shopper = models.TextField()
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key
