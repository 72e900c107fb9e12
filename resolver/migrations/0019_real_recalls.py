import uuid

import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

FAMILY = (
    "CASE WHEN {0} ~ '^00?2' AND substr({0}, 4, 5) <> '00000' THEN left({0}, 8) ELSE substr({0}, 2, 12) END"
)
BY_FAMILY = f"""
    UPDATE resolver_recall SET family = {FAMILY.format("gtin")};
    WITH old AS (DELETE FROM resolver_withdrawalstamp RETURNING family)
    INSERT INTO resolver_withdrawalstamp (family, stamp)
    SELECT {FAMILY.format("family")}, gen_random_uuid() FROM old GROUP BY 1
"""


class Migration(migrations.Migration):
    dependencies = [
        ("orgs", "0006_members_and_email"),
        ("resolver", "0018_chain_facts"),
    ]

    operations = [
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "source",
                    models.TextField(choices=[("openfda", "openFDA"), ("rappelconso", "RappelConso")]),
                ),
                (
                    "reference",
                    models.TextField(db_collation="C", help_text="The source's own number for it."),
                ),
                (
                    "version",
                    models.TextField(
                        db_collation="C", help_text="A later version sorts after an earlier one."
                    ),
                ),
                ("title", models.TextField()),
                ("firm", models.TextField(blank=True)),
                ("description", models.TextField(blank=True)),
                ("hazard", models.TextField(blank=True)),
                ("remedy", models.TextField(blank=True)),
                ("codes", models.TextField(blank=True, help_text="Its lots and dates, as it words them.")),
                ("url", models.TextField(blank=True)),
                (
                    "severity",
                    models.TextField(
                        choices=[
                            ("CLASS_I", "Class I: serious harm is likely"),
                            ("CLASS_II", "Class II: passing harm is possible"),
                            ("CLASS_III", "Class III: harm is unlikely"),
                            ("UNKNOWN", "Unknown"),
                        ],
                        default="UNKNOWN",
                    ),
                ),
                ("published_on", models.DateField()),
                (
                    "lapses_on",
                    models.DateField(help_text="The first day, in UTC, on which tills are not told of it."),
                ),
                ("products", models.JSONField(default=list)),
                (
                    "families",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(db_collation="C"), default=list, size=None
                    ),
                ),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "ordering": ["-published_on", "id"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="NoticeDecision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_adopted", models.BooleanField()),
                ("actor", models.TextField()),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.RenameField(
            model_name="withdrawalstamp",
            old_name="gtin",
            new_name="family",
        ),
        migrations.AddField(
            model_name="recall",
            name="family",
            field=models.TextField(db_collation="C", default="", editable=False),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="recall",
            name="glns",
            field=models.JSONField(
                blank=True, default=list, help_text="The shops that a withdrawal is limited to."
            ),
        ),
        migrations.AddField(
            model_name="recall",
            name="match",
            field=models.TextField(
                choices=[("any", "Either the lot or the date"), ("all", "Both the lot and the date")],
                default="any",
            ),
        ),
        migrations.AddField(
            model_name="recall",
            name="private",
            field=models.BooleanField(
                default=False, help_text="A retailer's own withdrawal, which only it sees."
            ),
        ),
        migrations.AddField(
            model_name="scan",
            name="decision",
            field=models.TextField(blank=True, db_default=""),
        ),
        migrations.AddField(
            model_name="scan",
            name="quantity",
            field=models.IntegerField(help_text="The packs in a case with no serial, if it says.", null=True),
        ),
        migrations.AddField(
            model_name="scan",
            name="reasons",
            field=models.TextField(blank=True, db_default="", help_text="Their types, with spaces between."),
        ),
        migrations.AddIndex(
            model_name="recall",
            index=models.Index(
                condition=models.Q(("status", "ONGOING")), fields=["family"], name="recall_by_family"
            ),
        ),
        migrations.AddIndex(
            model_name="scan",
            index=models.Index(
                condition=models.Q(("unit__lt", "0")), fields=["scanned_at"], name="lot_scan_by_time"
            ),
        ),
        migrations.AddConstraint(
            model_name="recall",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("organization__isnull", False), ("private", True)),
                    models.Q(("glns", []), ("private", False)),
                    _connector="OR",
                ),
                name="only_a_withdrawal_names_shops",
            ),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=django.contrib.postgres.indexes.GinIndex(
                fastupdate=False, fields=["families"], name="notice_by_family"
            ),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(fields=["updated_at", "id"], name="notice_by_change"),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(fields=["-published_on", "id"], name="notice_by_date"),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(fields=["created_at"], name="notice_by_arrival"),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(fields=("source", "reference"), name="notice_is_stored_once"),
        ),
        migrations.AddField(
            model_name="noticedecision",
            name="notice",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="decisions",
                to="resolver.notice",
            ),
        ),
        migrations.AddField(
            model_name="noticedecision",
            name="organization",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="orgs.organization"
            ),
        ),
        migrations.AddField(
            model_name="noticedecision",
            name="withdrawals",
            field=models.ManyToManyField(related_name="+", to="resolver.recall"),
        ),
        migrations.AddConstraint(
            model_name="noticedecision",
            constraint=models.UniqueConstraint(
                fields=("notice", "organization"), name="one_decision_a_notice"
            ),
        ),
        migrations.RunSQL([BY_FAMILY]),
    ]
