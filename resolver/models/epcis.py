"""EPCIS documents that were sent, and what must be remembered of their events to repeat none and undo any.

The tables that grow with serials name their event and organization without a constraint, for speed.
"""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from closient.lib.web.ids import Identified
from orgs.models import Organization


class Capture(Identified):
    """A document that the worker applies."""

    class OnError(models.TextChoices):
        ROLLBACK = "rollback"
        PROCEED = "proceed"

    organization = models.ForeignKey(Organization, models.CASCADE, db_index=False, related_name="+")
    on_error = models.TextField(choices=OnError)
    shop = models.JSONField(null=True, help_text="The GLN, latitude and longitude of the key that sent it.")
    document = models.BinaryField(help_text="In gzip. It is erased once the job has finished.")
    report = models.JSONField(default=dict)
    worker = models.UUIDField(null=True)
    leased_until = models.DateTimeField(null=True)
    attempts = models.IntegerField(default=0, help_text="Since it last made progress.")
    finished_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["organization", "created_at"], name="capture_by_sender"),
            models.Index(fields=["created_at"], condition=Q(finished_at=None), name="capture_unfinished"),
        ]

    def __str__(self) -> str:
        return f"Capture {self.id}"


class EpcisEvent(models.Model):
    """An event that had an effect, or a declaration that one was wrong. Its content is kept as hashes."""

    id = models.BigAutoField(primary_key=True)
    organization = models.ForeignKey(Organization, models.PROTECT, db_index=False, related_name="+")
    digest = models.TextField(db_collation="C")
    name = models.TextField(blank=True, db_collation="C", help_text="A hash of its eventID, if it has one.")
    is_declaration = models.BooleanField()
    corrections = ArrayField(models.TextField(), default=list, help_text="Of a declaration, like `name`.")
    at = models.DateTimeField()
    is_applied = models.BooleanField(default=False)
    is_undone = models.BooleanField(default=False)
    withheld = ArrayField(models.TextField(), default=list, help_text="What the sender had no right to.")

    class Meta:
        indexes = [models.Index(fields=["organization", "name"], condition=~Q(name=""), name="event_by_name")]
        constraints = [
            models.UniqueConstraint(
                fields=["organization", "digest", "name", "is_declaration"], name="epcis_event_counts_once"
            )
        ]

    def __str__(self) -> str:
        return self.scan_event_id(self.id)

    @staticmethod
    def scan_event_id(id: int) -> str:
        """The `event_id` of its scans."""
        return f"epcis:{id}"


class Consequence(models.Model):
    organization = models.ForeignKey(
        Organization, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    at = models.DateTimeField()

    class Meta:
        abstract = True


class Packing(Consequence):
    """A child went into a parent, or came out of it. A blank child is everything that the parent held."""

    pk = models.CompositePrimaryKey("event_id", "child")
    event_id = models.BigIntegerField(help_text="An EpcisEvent's.")
    parent = models.TextField(db_collation="C")
    child = models.TextField(blank=True, db_collation="C")
    goes_in = models.BooleanField()
    is_undone = models.BooleanField(db_default=False)

    class Meta:
        indexes = [
            models.Index(fields=["parent"], name="packing_by_parent"),
            models.Index(fields=["child"], name="packing_by_child"),
        ]

    def __str__(self) -> str:
        return f"{self.child} {'into' if self.goes_in else 'out of'} {self.parent}"


class SerialStatement(Consequence):
    """One event's lot and expiry, for a serial that was registered more than once."""

    id = models.BigAutoField(primary_key=True)
    key = models.TextField(db_collation="C")
    event = models.ForeignKey(
        EpcisEvent,
        models.DO_NOTHING,
        null=True,
        db_constraint=False,
        related_name="+",
        help_text="Null for what another route had stored.",
    )
    lot = models.TextField(blank=True)
    expiry = models.DateField(null=True)

    class Meta:
        indexes = [models.Index(fields=["key"], name="statement_by_serial")]

    def __str__(self) -> str:
        return self.key


class ShippingVoid(Consequence):
    """It takes back its sender's latest shipping of a unit or container, and holds it for an undo."""

    id = models.BigAutoField(primary_key=True)
    key = models.TextField(db_collation="C")
    event = models.ForeignKey(EpcisEvent, models.DO_NOTHING, db_constraint=False, related_name="+")
    shipping = models.JSONField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "event"], name="one_void_per_event")]
        indexes = [
            models.Index("organization", models.F("shipping__event_id"), name="void_by_shipping"),
        ]

    def __str__(self) -> str:
        return self.key


class ContainerScan(models.Model):
    """A container that is no unit, such as a pallet, was scanned. Its fields are a Scan's."""

    id = models.BigAutoField(primary_key=True)
    key = models.TextField(db_collation="C")
    retailer = models.ForeignKey(
        Organization, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    kind = models.TextField()
    scanned_at = models.DateTimeField()
    gln = models.TextField(blank=True)
    lat = models.FloatField(null=True)
    lon = models.FloatField(null=True)
    event_id = models.TextField(blank=True, db_collation="C")
    batch_id = models.UUIDField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["key"], name="container_scan_by_key"),
            models.Index(fields=["retailer", "scanned_at"], name="container_scan_by_retailer"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["retailer", "event_id", "key", "kind", "gln"],
                condition=~Q(event_id=""),
                name="container_event_once_a_shop",
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} of {self.key}"
