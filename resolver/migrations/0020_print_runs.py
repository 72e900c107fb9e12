import uuid

import django.contrib.postgres.fields
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("orgs", "0006_members_and_email"),
        ("resolver", "0019_real_recalls"),
    ]

    operations = [
        migrations.CreateModel(
            name="PrintRun",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("gtin", models.CharField(db_collation="C", max_length=14, verbose_name="GTIN")),
                (
                    "number",
                    models.PositiveIntegerField(
                        help_text="It counts this organization's runs of the product."
                    ),
                ),
                ("count", models.PositiveIntegerField()),
                ("lot", models.TextField(blank=True)),
                ("expiry", models.DateField(null=True)),
                (
                    "seed",
                    models.BinaryField(
                        help_text="The secret behind its hidden codes, if it has them.", null=True
                    ),
                ),
                (
                    "markets",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(), default=list, size=None
                    ),
                ),
                ("consignee", models.TextField(blank=True)),
                ("made_by", models.TextField()),
                ("idempotency_key", models.TextField(blank=True)),
                ("cancelled_at", models.DateTimeField(null=True)),
                ("cancelled_by", models.TextField(blank=True)),
                ("units_by_country", models.JSONField(default=dict)),
                ("off_market", models.PositiveIntegerField(default=0)),
            ],
            options={
                "ordering": ["-created_at", "id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="RunDownload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("actor", models.TextField()),
                ("format", models.TextField(help_text="`csv`, or a sheet's stock.")),
                ("first", models.PositiveIntegerField()),
                ("last", models.PositiveIntegerField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="UnitCountry",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "key", "country", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("key", models.TextField(db_collation="C")),
                ("country", models.CharField(max_length=2)),
                ("by_shopper", models.BooleanField(help_text="No retraction can take such a scan back.")),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="WrongCode",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.TextField(db_collation="C", db_index=True)),
                ("shopper", models.TextField()),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="scan",
            name="country",
            field=models.TextField(blank=True, db_default="", help_text="A shopper's. A shop has its own."),
        ),
        migrations.AddField(
            model_name="shop",
            name="stated_country",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddIndex(
            model_name="caseevent",
            index=models.Index(
                condition=models.Q(("serial", ""), _negated=True),
                fields=["case", "serial"],
                name="event_by_serial",
            ),
        ),
        migrations.AddField(
            model_name="printrun",
            name="organization",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="orgs.organization",
            ),
        ),
        migrations.AddField(
            model_name="serial",
            name="run",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="serials",
                to="resolver.printrun",
            ),
        ),
        migrations.AddIndex(
            model_name="serial",
            index=models.Index(
                condition=models.Q(("run__isnull", False)), fields=["run", "key"], name="serial_by_run"
            ),
        ),
        migrations.AddField(
            model_name="rundownload",
            name="run",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="downloads", to="resolver.printrun"
            ),
        ),
        migrations.AddField(
            model_name="unitcountry",
            name="run",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="resolver.printrun",
            ),
        ),
        migrations.AddIndex(
            model_name="printrun",
            index=models.Index(fields=["organization", "-created_at"], name="run_by_owner"),
        ),
        migrations.AddConstraint(
            model_name="printrun",
            constraint=models.UniqueConstraint(
                fields=("gtin", "organization", "number"), name="runs_are_numbered"
            ),
        ),
        migrations.AddConstraint(
            model_name="printrun",
            constraint=models.UniqueConstraint(
                condition=models.Q(("idempotency_key", ""), _negated=True),
                fields=("organization", "idempotency_key"),
                name="a_retry_makes_no_run",
            ),
        ),
    ]
