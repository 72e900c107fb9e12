"""EPCIS documents that were sent, and what must be remembered of their events to repeat none and undo any."""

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
    sender = models.TextField(blank=True, db_default="", help_text="The person or the key.")
    file_name = models.TextField(blank=True, db_default="", help_text="If it came through the console.")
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
    organization = models.ForeignKey(
        Organization, models.PROTECT, db_constraint=False, db_index=False, related_name="+"
    )
    digest = models.TextField(db_collation="C")
    name = models.TextField(blank=True, db_collation="C", help_text="A hash of its eventID, if it has one.")
    is_declaration = models.BooleanField()
    corrections = ArrayField(models.TextField(), default=list, help_text="Of a declaration, like `name`.")
    at = models.DateTimeField()
    is_applied = models.BooleanField(default=False)
    is_undone = models.BooleanField(default=False, help_text="A declaration takes it back.")
    withheld = ArrayField(models.TextField(), default=list, help_text="What the sender had no right to.")
    # So that a job which starts again can tell its own events from duplicates.
    batch_id = models.UUIDField(null=True)
    number = models.IntegerField(null=True, help_text="Its place in that job's document.")
    has_old_digest = models.BooleanField(default=False, help_text="Release 1.1.0 read less of an event.")

    class Meta:
        indexes = [
            models.Index(fields=["organization", "name"], condition=~Q(name=""), name="event_by_name"),
            models.Index(
                fields=["organization"], condition=Q(is_declaration=True), name="event_declarations"
            ),
        ]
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
