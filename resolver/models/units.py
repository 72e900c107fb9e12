from django.contrib.postgres.indexes import BrinIndex
from django.db import models
from django.db.models import Case, F, Q, When
from django.db.models.expressions import Combinable
from django.db.models.functions import Left, Substr

from orgs.models import Organization
from resolver.decisions.keys import FIRST_UNIT, GTIN_LENGTH, UnitKey, gtin_of, is_unit, lot_key
from resolver.decisions.sightings import KINDS


def gtin_in(key: str | Combinable) -> Left:
    """`UnitKey.gtin`, in a query."""
    return Left(key, GTIN_LENGTH)


def gtin_of_scan() -> Case:
    """`Scan.gtin`, in a query."""
    in_a_lots_key = Substr("unit_id", len(lot_key("", "")) + 1, GTIN_LENGTH)
    return Case(
        When(unit__lt=FIRST_UNIT, then=in_a_lots_key),
        default=gtin_in("unit_id"),
        output_field=models.TextField(),
    )


def serial_in(key: str) -> Substr:
    """`UnitKey.serial`, in a query."""
    return Substr(key, GTIN_LENGTH + 1)


class UnitKeyed(models.Model):
    """A row about one unit. Its key is the GTIN-14 followed by the serial."""

    key: "models.TextField[str, str]"

    class Meta:
        abstract = True

    @property
    def gtin(self) -> str:
        return UnitKey(self.key).gtin

    @property
    def serial(self) -> str:
        return UnitKey(self.key).serial


class Unit(UnitKeyed):
    """The counters and the bounded history that a verdict needs. Only resolver.units.store writes it."""

    key = models.TextField(primary_key=True, db_collation="C")
    version = models.BigIntegerField(db_default=0)
    total_scans = models.BigIntegerField(db_default=0)
    retailer_scans = models.BigIntegerField(db_default=0)
    consumer_scans = models.BigIntegerField(db_default=0)
    retail_places = models.IntegerField("distinct retail locations", db_default=0)
    first_seen = models.DateTimeField(null=True)
    # JSON held as text: PostgreSQL never looks inside, and jsonb would be rebuilt on every scan.
    history = models.TextField(db_default="")
    sale_spots = models.TextField(db_default="")

    class Meta:
        indexes = [models.Index(serial_in("key"), name="unit_by_serial")]
        constraints = [
            models.CheckConstraint(
                condition=Q(total_scans__gte=F("retailer_scans") + F("consumer_scans"))
                & Q(retailer_scans__gte=F("retail_places")),
                name="unit_counters_add_up",
            )
        ]

    def __str__(self) -> str:
        return f"(01){self.gtin}(21){self.serial}"


class Scan(models.Model):
    """The record of one scan. A verdict reads it only when its unit's summary is not enough.

    A scan with no serial has no unit, and `unit_id` is then its lot's key.

    The database does not enforce its foreign keys: the statement that writes a scan also writes
    its unit, and checking the retailer would make all its tills lock one row.
    """

    pk = models.CompositePrimaryKey("unit_id", "number")
    unit = models.ForeignKey(
        Unit, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="scans"
    )
    number = models.BigIntegerField()
    kind = models.TextField(choices=[(kind, kind) for kind in KINDS])
    scanned_at = models.DateTimeField()
    received_at = models.DateTimeField()
    retailer = models.ForeignKey(
        Organization, models.DO_NOTHING, null=True, db_constraint=False, db_index=False, related_name="+"
    )
    gln = models.TextField(blank=True)
    lat = models.FloatField(null=True)
    lon = models.FloatField(null=True)
    event_id = models.TextField(blank=True, db_collation="C")
    shopper = models.TextField(blank=True, db_collation="C")
    country = models.TextField(blank=True, db_default="", help_text="A shopper's. A shop has its own.")
    # As printed on the pack, from a retailer only.
    lot = models.TextField(blank=True, db_default="")
    expiry = models.DateField(null=True)
    dates = models.TextField(
        blank=True, db_default="", help_text="All of them, if `expiry` does not say all."
    )
    cancels = models.TextField(blank=True, db_default="")
    batch_id = models.UUIDField(null=True)
    container = models.TextField(blank=True, db_default="", help_text="What was scanned, if not the unit.")
    is_derived = models.BooleanField(db_default=False, help_text="It follows from the supply chain's facts.")
    # See resolver.decisions.alerts.
    alerted = models.BooleanField()
    # Blank for a shopper's, and for one that an earlier release stored.
    decision = models.TextField(blank=True, db_default="")
    reasons = models.TextField(blank=True, db_default="", help_text="Their types, with spaces between.")
    quantity = models.IntegerField(null=True, help_text="The packs in a case with no serial, if it says.")

    class Meta:
        indexes = [
            models.Index(fields=["shopper", "scanned_at"], condition=~Q(shopper=""), name="scan_by_shopper"),
            models.Index(
                fields=["retailer", "scanned_at"],
                condition=Q(retailer__isnull=False),
                name="scan_by_retailer",
            ),
            models.Index(fields=["batch_id"], condition=Q(batch_id__isnull=False), name="scan_by_batch"),
            models.Index(fields=["scanned_at"], condition=Q(unit__lt=FIRST_UNIT), name="lot_scan_by_time"),
            BrinIndex(fields=["received_at"], autosummarize=True, name="scan_by_arrival"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["retailer", "event_id", "unit", "kind", "gln"],
                condition=~Q(event_id=""),
                name="event_at_a_shop_counts_once",
            )
        ]

    def __str__(self) -> str:
        return f"Scan {self.number} of {self.unit_id}"

    @property
    def gtin(self) -> str:
        return gtin_of(self.unit_id)

    @property
    def serial(self) -> str:
        return UnitKey(self.unit_id).serial if is_unit(self.unit_id) else ""
