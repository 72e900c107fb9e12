"""What must not be sold, by lot or date. A recall is about a GTIN, whoever owns it."""

import uuid
from typing import Self

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from closient.lib.web.ids import Identified
from orgs.models import Organization
from resolver.decisions.lots.meaning import Meaning
from resolver.decisions.lots.ranges import LotEntry
from resolver.decisions.lots.scope import ALL, ANY, Scope


class Severity(models.TextChoices):
    CLASS_I = "CLASS_I", "Class I: serious harm is likely"
    CLASS_II = "CLASS_II", "Class II: passing harm is possible"
    CLASS_III = "CLASS_III", "Class III: harm is unlikely"
    UNKNOWN = "UNKNOWN", "Unknown"


class RecallStatus(models.TextChoices):
    ONGOING = "ONGOING", "Ongoing"
    TERMINATED = "TERMINATED", "Terminated"


class Match(models.TextChoices):
    ANY = ANY, "Either the lot or the date"
    ALL = ALL, "Both the lot and the date"


class Recalls(models.QuerySet["Recall"]):
    def public(self) -> Self:
        return self.filter(private=False)

    def visible_to(self, organization: Organization) -> Self:
        return self.filter(Q(private=False) | Q(organization=organization))


class Recall(Identified):
    gtin = models.CharField("GTIN", max_length=14, db_collation="C")
    family = models.TextField(db_collation="C", editable=False)
    private = models.BooleanField(default=False, help_text="A retailer's own withdrawal, which only it sees.")
    glns = models.JSONField(default=list, blank=True, help_text="The shops that a withdrawal is limited to.")
    organization = models.ForeignKey(
        Organization, models.PROTECT, null=True, related_name="+", help_text="Who opened it. Empty for staff."
    )
    status = models.TextField(choices=RecallStatus, default=RecallStatus.ONGOING)
    title = models.TextField()
    description = models.TextField(blank=True)
    hazard = models.TextField(blank=True)
    remedy = models.TextField(blank=True)
    public_url = models.TextField("public URL", blank=True)
    recall_date = models.DateField(null=True, blank=True)
    severity = models.TextField(choices=Severity, default=Severity.UNKNOWN)
    # As the API takes them: "L1", "L1 or L2", {"prefix": "L2"} or {"from": "A100", "to": "A199"}.
    lots = models.JSONField(default=list, blank=True)
    expiry_from = models.DateField(null=True, blank=True)
    expiry_to = models.DateField(null=True, blank=True)
    match = models.TextField(choices=Match, default=Match.ANY)
    updated_at = models.DateTimeField(default=timezone.now)
    terminated_at = models.DateTimeField(null=True)

    objects = Recalls.as_manager()

    class Meta:
        ordering = ["-created_at", "id"]
        indexes = [
            models.Index(fields=["gtin", "status"], name="recall_by_product"),
            models.Index(fields=["family"], condition=Q(status="ONGOING"), name="recall_by_family"),
            models.Index(fields=["updated_at", "id"], name="recall_by_change"),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(status="ONGOING", terminated_at=None)
                | Q(status="TERMINATED", terminated_at__isnull=False),
                name="recall_is_ongoing_or_terminated",
            ),
            models.CheckConstraint(
                condition=Q(expiry_from__lte=F("expiry_to")), name="recall_dates_in_order"
            ),
            models.CheckConstraint(
                condition=Q(private=True, organization__isnull=False) | Q(private=False, glns=[]),
                name="only_a_withdrawal_names_shops",
            ),
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def opened_by(self) -> str:
        return "retailer" if self.private else "owner" if self.organization_id else "staff"

    def scope(self) -> Scope:
        return Scope.of(self.lots, self.expiry_from, self.expiry_to, self.match)

    def meaning(self) -> Meaning:
        return Meaning.of(self.lots)

    def lots_in(self, meaning: Meaning) -> list[LotEntry]:
        """What its lots mean, in the three forms. As in `lots`, an empty list leaves only the dates."""
        if not meaning.is_every_lot:
            return [*meaning.lots, *meaning.doubtful_lots]
        return [{"prefix": ""}] if self.match == Match.ANY and (self.expiry_from or self.expiry_to) else []


class RecallEvent(models.Model):
    """The audit trail. `changes` gives each changed field's old and new value, or the lots that differ."""

    recall = models.ForeignKey(Recall, models.CASCADE, related_name="events")
    at = models.DateTimeField(default=timezone.now)
    kind = models.TextField()
    actor = models.TextField()
    note = models.TextField(blank=True)
    changes = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.kind


class WithdrawalStamp(models.Model):
    """Renewed with every change to the recalls, notices or blocked lots of a family of GTINs.

    Workers keep those in memory for as long as it stands.
    """

    family = models.CharField(primary_key=True, max_length=14, db_collation="C")
    stamp = models.UUIDField(default=uuid.uuid4)

    def __str__(self) -> str:
        return self.family
