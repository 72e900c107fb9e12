from django.db import models
from django.db.models import Q
from django.utils import timezone

from closient.lib.web.ids import Identified
from orgs.models import Organization
from resolver.decisions.marks import CASE_STATUSES, CONFIRMED, OPEN
from resolver.models.units import UnitKeyed


class Cause(models.TextChoices):
    RETURN = "return", "An unrecorded return"
    SCANNER_FAULT = "scanner_fault", "A scanner fault"
    DATA_ERROR = "data_error", "A data error"
    OTHER = "other"


class Case(UnitKeyed, Identified):
    """One owner's file on one unit or, with no serial, on what is known only of the product."""

    key = models.TextField(db_collation="C")
    organization = models.ForeignKey(
        Organization,
        models.PROTECT,
        null=True,
        db_index=False,
        related_name="+",
        verbose_name="trusted owner",
    )
    status = models.TextField(
        choices=[(status, status.replace("_", " ").capitalize()) for status in CASE_STATUSES]
    )
    types = models.JSONField("anomaly types", default=list)
    anomalies = models.JSONField(default=list)
    cause = models.TextField(choices=Cause, blank=True)
    opened_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True)
    awaits_review = models.BooleanField(default=False)
    # It was last reviewed under another trusted owner than its own, or under none.
    is_passed_on = models.BooleanField(db_default=False, default=False, editable=False)
    # When `case.updated` was last queued.
    announced_at = models.DateTimeField(null=True, editable=False)
    shops_listed = models.BooleanField(db_default=False, default=False, editable=False)

    class Meta:
        ordering = ["-opened_at", "id"]
        indexes = [
            models.Index(fields=["organization", "-opened_at"], name="case_by_owner"),
            models.Index(fields=["-opened_at"], condition=Q(status=OPEN), name="case_open"),
            models.Index(
                fields=["key"], condition=Q(status=CONFIRMED, is_passed_on=False), name="case_confirmed"
            ),
            models.Index(fields=["key"], condition=Q(awaits_review=True), name="case_awaiting_review"),
            models.Index(fields=["key"], condition=Q(shops_listed=False), name="case_awaiting_shops"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["key", "organization"], nulls_distinct=False, name="one_case_per_owner"
            ),
            models.CheckConstraint(
                condition=Q(status=OPEN, closed_at=None)
                | Q(status__in=CASE_STATUSES[1:], closed_at__isnull=False),
                name="case_is_open_or_closed",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.gtin} / {self.serial or 'whole product'}"

    @property
    def owner(self) -> str:
        return self.organization_id.hex if self.organization_id else ""


class CaseShop(models.Model):
    """A retailer has scanned the case's unit at this GLN, or at none. Only resolver.cases.shops writes it."""

    pk = models.CompositePrimaryKey("case_id", "retailer", "gln")
    # Not enforced, because the check would lock cases that scans are writing.
    case = models.ForeignKey(Case, models.CASCADE, db_constraint=False, db_index=False, related_name="+")
    retailer = models.UUIDField(db_index=True)
    gln = models.TextField(blank=True, db_collation="C")
    first_received = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["gln"], name="case_shop_by_gln")]

    def __str__(self) -> str:
        return f"Case {self.case_id} at {self.gln or self.retailer}"


class CaseEvent(models.Model):
    """The audit trail: `kind` is `opened`, the closing status, `evidence`, `report` or `retracted`."""

    case = models.ForeignKey(Case, models.CASCADE, related_name="events")
    at = models.DateTimeField(default=timezone.now)
    kind = models.TextField()
    actor = models.TextField(blank=True)
    note = models.TextField(blank=True)
    # In a product's case, the serial that this event is about.
    serial = models.TextField(blank=True, db_default="")
    cause = models.TextField(choices=Cause, blank=True)

    class Meta:
        indexes = [models.Index(fields=["case", "serial"], condition=~Q(serial=""), name="event_by_serial")]

    def __str__(self) -> str:
        return self.kind
