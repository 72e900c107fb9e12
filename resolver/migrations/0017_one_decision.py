import django.db.models.deletion
from django.db import migrations, models

COUNT_LOTS = """
    INSERT INTO resolver_lotexpiry (key, organization_id, last_expiry)
    SELECT left(key, 14) || upper(trim(lot)), organization_id, max(coalesce(expiry, '9999-12-31'))
    FROM resolver_serial WHERE trim(lot) <> '' GROUP BY 1, 2
"""


class Migration(migrations.Migration):
    dependencies = [
        ("orgs", "0006_members_and_email"),
        ("resolver", "0016_serials_by_lot"),
    ]

    operations = [
        migrations.CreateModel(
            name="LotExpiry",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "key",
                        "organization_id",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                (
                    "key",
                    models.TextField(
                        db_collation="C", help_text="The GTIN, then the lot in capitals with no padding."
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="orgs.organization",
                    ),
                ),
                ("last_expiry", models.DateField(help_text="9999-12-31 if one of them has none.")),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="containerscan",
            name="container_event_counts_once",
        ),
        migrations.RemoveConstraint(
            model_name="scan",
            name="event_of_a_kind_counts_once",
        ),
        migrations.AddField(
            model_name="case",
            name="is_passed_on",
            field=models.BooleanField(db_default=False, default=False, editable=False),
        ),
        migrations.AddField(
            model_name="scan",
            name="dates",
            field=models.TextField(
                blank=True, db_default="", help_text="All of them, if `expiry` does not say all."
            ),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(
                condition=models.Q(("is_passed_on", False), ("status", "confirmed")),
                fields=["key"],
                name="case_confirmed",
            ),
        ),
        migrations.AddConstraint(
            model_name="containerscan",
            constraint=models.UniqueConstraint(
                condition=models.Q(("event_id", ""), _negated=True),
                fields=("retailer", "event_id", "key", "kind", "gln"),
                name="container_event_once_a_shop",
            ),
        ),
        migrations.AddConstraint(
            model_name="scan",
            constraint=models.UniqueConstraint(
                condition=models.Q(("event_id", ""), _negated=True),
                fields=("retailer", "event_id", "unit", "kind", "gln"),
                name="event_at_a_shop_counts_once",
            ),
        ),
        migrations.RunSQL([COUNT_LOTS], migrations.RunSQL.noop),
    ]
