"""The supply chain's facts, and what is needed to keep units in step with them.

The tables that grow with units name their organization and event without a constraint, for speed and so that
they can be sharded.
"""

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import BrinIndex
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now

from orgs.models import Organization
from resolver.decisions.chain.facts import SCANS


class ChainFact(models.Model):
    """What one event said about one key. It never changes. resolver.decisions.chain.facts explains it."""

    pk = models.CompositePrimaryKey("key", "digest", "kind", "detail")
    key = models.TextField(db_collation="C", help_text="A unit's, a container's or a lot's.")
    digest = models.BigIntegerField()
    event = models.BigIntegerField(help_text="An EpcisEvent's id, or 0 for another route.")
    at = models.DateTimeField()
    received_at = models.DateTimeField(db_default=Now())
    organization = models.ForeignKey(
        Organization, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    kind = models.TextField(db_collation="C")
    detail = models.TextField(blank=True, db_collation="C")
    parent = models.TextField(blank=True, db_collation="C", db_default="")
    reaches_inside = models.BooleanField(db_default=False)
    is_persistent = models.BooleanField(db_default=False)
    gln = models.TextField(blank=True, db_default="")
    lat = models.FloatField(null=True)
    lon = models.FloatField(null=True)
    event_id = models.TextField(blank=True, db_collation="C", db_default="", help_text="A till's.")
    batch_id = models.UUIDField(null=True)
    lot = models.TextField(blank=True, db_default="")
    dates = models.TextField(blank=True, db_default="")

    class Meta:
        indexes = [
            models.Index(fields=["event"], name="fact_by_event"),
            models.Index(fields=["organization", "at"], condition=Q(kind__in=SCANS), name="fact_by_sender"),
            BrinIndex(fields=["received_at"], autosummarize=True, name="fact_by_arrival"),
        ]

    def __str__(self) -> str:
        return f"{self.kind} of {self.key}"


class Stay(models.Model):
    """Facts about this container, up to `until`, may concern this unit. Only the reconciler writes it."""

    pk = models.CompositePrimaryKey("key", "container")
    key = models.TextField(db_collation="C")
    container = models.TextField(db_collation="C")
    until = models.FloatField(help_text="In Unix time. It is infinite while the unit is inside.")
    viewers = models.TextField(help_text="`*`, or the hex ids of those alone for whom it was ever inside.")

    class Meta:
        indexes = [models.Index(fields=["container", "until"], name="stay_by_container")]

    def __str__(self) -> str:
        return f"{self.key} in {self.container}"


class Touched(models.Model):
    """Keys whose facts one transaction has changed. The row goes once their units have been reconciled."""

    id = models.BigAutoField(primary_key=True)
    keys = ArrayField(models.TextField())
    since = models.FloatField(
        null=True, help_text="What they have held from this Unix time on is touched too."
    )
    source = models.TextField(db_index=True, help_text="The route and the organization that will finish it.")
    due_at = models.DateTimeField(help_text="When the worker takes over.")

    def __str__(self) -> str:
        return f"{len(self.keys)} keys from {self.source}"
