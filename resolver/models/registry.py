"""What an owner says about its serials.

A policy, an exemption or a link counts only while its organization is the trusted owner. Blocks, lots and
dates go on counting while it is among the product's `former_owners`.
"""

from collections.abc import Sequence
from uuid import UUID

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils import timezone

from orgs.models import Organization
from resolver.models.print_runs import PrintRun
from resolver.models.units import UnitKeyed


class BlockReason(models.TextChoices):
    STOLEN = "stolen"
    DESTROYED = "destroyed"
    RECALLED = "recalled"
    DISPOSED = "disposed"
    EXPIRED = "expired"
    USED_UP = "used_up"
    DAMAGED = "damaged"
    INACTIVE = "inactive"
    NEEDS_REPLACEMENT = "needs_replacement"
    NO_PEDIGREE_MATCH = "no_pedigree_match"
    NON_CONFORMANT = "non_conformant"
    NON_SELLABLE_OTHER = "non_sellable_other"
    UNAVAILABLE = "unavailable"


class Registry(models.Model):
    gtin = models.CharField(max_length=14, db_collation="C")
    organization = models.ForeignKey(Organization, models.PROTECT, db_index=False, related_name="+")
    # The fields of resolver.decisions.policy.Policy that were declared.
    policy = models.JSONField(default=dict)
    has_serials = models.BooleanField(default=False)
    has_links = models.BooleanField(default=False)
    # Not stored. It is the product's, for a registry that was found through its product.
    former_owners: Sequence[UUID] = ()

    class Meta:
        verbose_name_plural = "registries"
        constraints = [
            models.UniqueConstraint(fields=["gtin", "organization"], name="one_registry_per_owner")
        ]

    def __str__(self) -> str:
        return self.gtin

    def with_inherited(self) -> "list[Registry]":
        """Itself, and one for each former owner whose word still stands."""
        others = (one for one in self.former_owners if one != self.organization_id)
        return [self, *(Registry(gtin=self.gtin, organization_id=one) for one in others)]

    def serials(self) -> "models.QuerySet[Serial]":
        return Serial.objects.filter(organization=self.organization_id, key__startswith=self.gtin).order_by(
            "key"
        )


class LotExpiry(models.Model):
    """The last expiry among one owner's serials in one lot, for a code that gives the lot and no date."""

    pk = models.CompositePrimaryKey("key", "organization_id")
    key = models.TextField(db_collation="C", help_text="The GTIN, then the lot in capitals with no padding.")
    organization = models.ForeignKey(
        Organization, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    last_expiry = models.DateField(help_text="9999-12-31 if one of them has none.")

    def __str__(self) -> str:
        return self.key


class Serial(UnitKeyed):
    """A serial that was issued, blocked or exempted. A block of its lot is apart, in LotBlock."""

    pk = models.CompositePrimaryKey("key", "organization_id")
    key = models.TextField(db_collation="C")
    # Not enforced by the database: it would triple the time of a large import.
    organization = models.ForeignKey(
        Organization, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    is_issued = models.BooleanField()
    lot = models.TextField(blank=True, db_collation="C")
    expiry = models.DateField(null=True)
    best_before = models.DateField(null=True)
    blocked_reason = models.TextField(choices=BlockReason, blank=True)
    blocked_at = models.DateTimeField(null=True)
    is_exempt = models.BooleanField(db_default=False, help_text="Shoppers' scans alone never flag it.")
    commissioning = models.BigIntegerField(null=True, help_text="The EpcisEvent that registered it.")
    run = models.ForeignKey(
        PrintRun, models.DO_NOTHING, null=True, db_constraint=False, db_index=False, related_name="serials"
    )

    class Meta:
        indexes = [
            models.Index(fields=["lot", "key"], condition=~Q(lot=""), name="serial_by_lot"),
            models.Index(fields=["run", "key"], condition=Q(run__isnull=False), name="serial_by_run"),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(blocked_reason="", blocked_at=None) & (Q(is_issued=True) | Q(is_exempt=True))
                | Q(blocked_reason__in=BlockReason.values, blocked_at__isnull=False),
                name="serial_is_issued_blocked_or_exempt",
            )
        ]

    def __str__(self) -> str:
        return self.key


class SerialBlock(models.Model):
    """One block of a serial or of a lot. `Serial.blocked_reason` and LotBlock list those that stand."""

    pk = models.CompositePrimaryKey("key", "organization_id", "reason", "event")
    key = models.TextField(db_collation="C", help_text="A unit's, or a lot's.")
    organization = models.ForeignKey(
        Organization, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    reason = models.TextField(choices=BlockReason)
    at = models.DateTimeField(help_text="Its event's time, if it has one.")
    created_at = models.DateTimeField(default=timezone.now)
    event = models.BigIntegerField(default=0, help_text="An EpcisEvent's id, or 0 for another route.")
    is_lifted = models.BooleanField(default=False, help_text="It is kept, so that its event cannot renew it.")

    def __str__(self) -> str:
        return f"{self.key} as {self.reason}"


class LotBlock(models.Model):
    """A blocked lot, for lists to join. It covers its registered serials and each code that has it."""

    gtin = models.CharField(max_length=14, db_collation="C")
    # Not enforced by the database: Citus copies this table to its workers, which hold no organizations.
    organization = models.ForeignKey(
        Organization, models.PROTECT, db_constraint=False, db_index=False, related_name="+"
    )
    lot = models.TextField(db_collation="C", help_text="In capitals, with no padding.")
    reason = models.TextField(choices=BlockReason)
    blocked_at = models.DateTimeField()
    other_reasons = ArrayField(models.TextField(), default=list, db_default=[], help_text="They stand too.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["gtin", "organization", "lot"], name="one_block_per_lot")
        ]

    def __str__(self) -> str:
        return self.lot


class Slip(models.Model):
    """A retailer sent this unit key, and it was refused as a scanner's slip."""

    pk = models.CompositePrimaryKey("key", "retailer_id")
    key = models.TextField(db_collation="C")
    retailer = models.ForeignKey(
        Organization, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )

    def __str__(self) -> str:
        return self.key
