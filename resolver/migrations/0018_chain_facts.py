"""What EPCIS events and scans of containers have stored becomes the supply chain's starting facts."""

import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.db.models.deletion
import django.db.models.functions.datetime
from django.db import migrations, models

REASONS = [
    "stolen",
    "destroyed",
    "recalled",
    "disposed",
    "expired",
    "used_up",
    "damaged",
    "inactive",
    "needs_replacement",
    "no_pedigree_match",
    "non_conformant",
    "non_sellable_other",
    "unavailable",
]
CHOICES = [(reason, reason.replace("_", " ").title()) for reason in REASONS]


def digest(sender: str, second: str, third: str) -> str:
    """resolver.goods.chain.store.digest_of, in SQL."""
    text = f"replace({sender}::text, '-', '') || ' ' || {second} || ' ' || {third}"
    return f"('x' || substr(md5({text}), 1, 16))::bit(64)::bigint"


def event_of(sender: str, event_id: str) -> str:
    """Joins the EPCIS event that a scan names, as `e`."""
    number = f"substring({event_id} FROM '^epcis:([0-9]{{1,18}})$')::bigint"
    return f"resolver_epcisevent e ON e.id = {number} AND e.organization_id = {sender}"


INTO = "INSERT INTO resolver_chainfact (key, kind, detail, at, organization_id, digest, event"
SCAN_COLUMNS = "gln, lat, lon, event_id, batch_id"
OF_EVENT = digest("e.organization_id", "e.digest", "e.name")

FACTS_OF_PACKINGS = f"""
    {INTO}, parent)
    SELECT coalesce(nullif(child, ''), parent),
        CASE WHEN goes_in THEN 'pack' WHEN child = '' THEN 'empty' ELSE 'unpack' END,
        '', p.at, p.organization_id, {OF_EVENT}, e.id, CASE WHEN child = '' THEN '' ELSE parent END
    FROM resolver_packing p JOIN resolver_epcisevent e ON e.id = p.event_id
    ON CONFLICT DO NOTHING;

    {INTO})
    SELECT parent, 'fill', CASE WHEN bool_or(NOT o.is_retailer OR r.id IS NOT NULL) THEN 'own' ELSE '' END,
        e.at, e.organization_id, {OF_EVENT}, e.id
    FROM resolver_packing p JOIN resolver_epcisevent e ON e.id = p.event_id
        JOIN orgs_organization o ON o.id = p.organization_id
        LEFT JOIN resolver_registry r ON r.organization_id = o.id AND r.gtin = left(child, 14)
    WHERE goes_in AND parent ~ '^[0-9]' GROUP BY parent, e.id
    ON CONFLICT DO NOTHING
"""
FACTS_OF_SCANS = f"""
    {INTO}, {SCAN_COLUMNS})
    SELECT key, kind, '', scanned_at, retailer_id,
        coalesce({OF_EVENT}, {digest("retailer_id", "gln", "coalesce(nullif(event_id, ''), 'row ' || s.id)")}),
        coalesce(e.id, 0), gln, lat, lon, CASE WHEN e.id IS NULL THEN event_id ELSE '' END, s.batch_id
    FROM resolver_containerscan s LEFT JOIN {event_of("retailer_id", "event_id")}
    ON CONFLICT DO NOTHING;

    {INTO}, {SCAN_COLUMNS}, lot, dates)
    SELECT unit_id, kind, '', scanned_at, retailer_id, {OF_EVENT}, e.id, gln, lat, lon, '', s.batch_id, lot,
        coalesce('17:' || to_char(expiry, 'YYYY-MM-DD'), '')
    FROM resolver_scan s JOIN {event_of("retailer_id", "event_id")}
    WHERE container = '' AND event_id LIKE 'epcis:%'
    ON CONFLICT DO NOTHING;

    UPDATE resolver_scan SET is_derived = true WHERE container <> '';
    UPDATE resolver_scan s SET is_derived = true FROM resolver_chainfact f
    WHERE f.key = s.unit_id AND f.organization_id = s.retailer_id AND f.kind = s.kind
        AND s.event_id = 'epcis:' || f.event::text AND f.event <> 0
"""
# A void held the shipping that it had taken.
FACTS_OF_VOIDS = f"""
    {INTO})
    SELECT key, 'void_shipping', '', v.at, v.organization_id, {OF_EVENT}, e.id
    FROM resolver_shippingvoid v JOIN resolver_epcisevent e ON e.id = v.event_id
    ON CONFLICT DO NOTHING;

    {INTO}, {SCAN_COLUMNS})
    SELECT key, 'shipping', '', to_timestamp(s.at), v.organization_id,
        coalesce({OF_EVENT}, {digest("v.organization_id", "gln", "coalesce(nullif(s.event_id, ''), 'void ' || v.id)")}),
        coalesce(e.id, 0), gln, lat, lon, CASE WHEN e.id IS NULL THEN s.event_id ELSE '' END, s.batch_id
    FROM resolver_shippingvoid v
        CROSS JOIN jsonb_to_record(CASE WHEN jsonb_typeof(shipping) = 'object' THEN shipping END) AS s (
            at float8, gln text, lat float8, lon float8, event_id text, container text, batch_id uuid)
        LEFT JOIN {event_of("v.organization_id", "s.event_id")}
    WHERE s.container IN ('', key)
    ON CONFLICT DO NOTHING
"""
FACTS_OF_REGISTRIES = f"""
    {INTO}, lot, dates)
    SELECT key, 'statement', '', s.at, s.organization_id,
        {digest("s.organization_id", "coalesce(e.digest, '')", "coalesce(e.name, '')")}, coalesce(e.id, 0),
        lot, coalesce('17:' || to_char(expiry, 'YYYY-MM-DD'), '')
    FROM resolver_serialstatement s LEFT JOIN resolver_epcisevent e ON e.id = s.event_id
    ON CONFLICT DO NOTHING;

    {INTO}, reaches_inside)
    SELECT key, 'block', reason, b.at, b.organization_id, {OF_EVENT}, e.id, reaches_inside
    FROM resolver_serialblock b JOIN resolver_epcisevent e ON e.id = b.event WHERE container = ''
    ON CONFLICT DO NOTHING
"""
# The reconciler goes over every key once the migrations are done, and notes where each unit has been.
MARKS = """
    UPDATE resolver_epcisevent SET has_old_digest = true;

    INSERT INTO resolver_touched (keys, source, due_at)
    SELECT array_agg(key), 'upgrade', now()
    FROM (SELECT key, row_number() OVER (ORDER BY key) AS number FROM resolver_chainfact GROUP BY key) AS keys
    GROUP BY number / 2000
"""
BLOCKS_BY_KEY = """
    DELETE FROM resolver_serialblock WHERE key !~ '^[0-9]';
    DELETE FROM resolver_serialblock b USING resolver_serialblock first
    WHERE (b.key, b.organization_id, b.reason, b.event) = (first.key, first.organization_id, first.reason, first.event)
        AND (first.is_lifted, first.id) < (b.is_lifted, b.id);
    ALTER TABLE resolver_serialblock DROP COLUMN id, DROP COLUMN container, DROP COLUMN reaches_inside,
        ADD PRIMARY KEY (key, organization_id, reason, event);

    INSERT INTO resolver_serialblock (key, organization_id, reason, at, created_at, event, is_lifted)
    SELECT '(10)' || gtin || lot, organization_id, unnest(reason || other_reasons), blocked_at, blocked_at, 0, false
    FROM resolver_lotblock
    ON CONFLICT DO NOTHING
"""


class Migration(migrations.Migration):
    dependencies = [("orgs", "0006_members_and_email"), ("resolver", "0017_one_decision")]

    operations = [
        migrations.CreateModel(
            name="ChainFact",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "key",
                        "digest",
                        "kind",
                        "detail",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("key", models.TextField(db_collation="C", help_text="A unit's, a container's or a lot's.")),
                ("digest", models.BigIntegerField()),
                ("event", models.BigIntegerField(help_text="An EpcisEvent's id, or 0 for another route.")),
                ("at", models.DateTimeField()),
                ("received_at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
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
                ("kind", models.TextField(db_collation="C")),
                ("detail", models.TextField(blank=True, db_collation="C")),
                ("parent", models.TextField(blank=True, db_collation="C", db_default="")),
                ("reaches_inside", models.BooleanField(db_default=False)),
                ("is_persistent", models.BooleanField(db_default=False)),
                ("gln", models.TextField(blank=True, db_default="")),
                ("lat", models.FloatField(null=True)),
                ("lon", models.FloatField(null=True)),
                (
                    "event_id",
                    models.TextField(blank=True, db_collation="C", db_default="", help_text="A till's."),
                ),
                ("batch_id", models.UUIDField(null=True)),
                ("lot", models.TextField(blank=True, db_default="")),
                ("dates", models.TextField(blank=True, db_default="")),
            ],
        ),
        migrations.CreateModel(
            name="Stay",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "key", "container", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("key", models.TextField(db_collation="C")),
                ("container", models.TextField(db_collation="C")),
                (
                    "until",
                    models.FloatField(help_text="In Unix time. It is infinite while the unit is inside."),
                ),
                (
                    "viewers",
                    models.TextField(
                        help_text="`*`, or the hex ids of those alone for whom it was ever inside."
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Touched",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("keys", django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), size=None)),
                (
                    "since",
                    models.FloatField(
                        help_text="What they have held from this Unix time on is touched too.", null=True
                    ),
                ),
                (
                    "source",
                    models.TextField(
                        db_index=True, help_text="The route and the organization that will finish it."
                    ),
                ),
                ("due_at", models.DateTimeField(help_text="When the worker takes over.")),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="serial",
            name="serial_is_issued_blocked_or_exempt",
        ),
        migrations.AddField(
            model_name="epcisevent",
            name="batch_id",
            field=models.UUIDField(null=True),
        ),
        migrations.AddField(
            model_name="epcisevent",
            name="has_old_digest",
            field=models.BooleanField(default=False, help_text="Release 1.1.0 read less of an event."),
        ),
        migrations.AddField(
            model_name="epcisevent",
            name="number",
            field=models.IntegerField(help_text="Its place in that job's document.", null=True),
        ),
        migrations.AddField(
            model_name="scan",
            name="is_derived",
            field=models.BooleanField(
                db_default=False, help_text="It follows from the supply chain's facts."
            ),
        ),
        migrations.AddField(
            model_name="serial",
            name="best_before",
            field=models.DateField(null=True),
        ),
        migrations.AlterField(
            model_name="epcisevent",
            name="is_undone",
            field=models.BooleanField(default=False, help_text="A declaration takes it back."),
        ),
        migrations.AlterField(
            model_name="epcisevent",
            name="organization",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="orgs.organization",
            ),
        ),
        migrations.AlterField(
            model_name="lotblock",
            name="reason",
            field=models.TextField(choices=CHOICES),
        ),
        migrations.AlterField(
            model_name="serial",
            name="blocked_reason",
            field=models.TextField(blank=True, choices=CHOICES),
        ),
        migrations.AlterField(
            model_name="serialblock",
            name="key",
            field=models.TextField(db_collation="C", help_text="A unit's, or a lot's."),
        ),
        migrations.AlterField(
            model_name="serialblock",
            name="reason",
            field=models.TextField(choices=CHOICES),
        ),
        migrations.AddConstraint(
            model_name="serial",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("blocked_at", None),
                        ("blocked_reason", ""),
                        models.Q(("is_issued", True), ("is_exempt", True), _connector="OR"),
                    ),
                    models.Q(("blocked_at__isnull", False), ("blocked_reason__in", REASONS)),
                    _connector="OR",
                ),
                name="serial_is_issued_blocked_or_exempt",
            ),
        ),
        migrations.RunSQL([FACTS_OF_PACKINGS, FACTS_OF_SCANS, FACTS_OF_VOIDS, FACTS_OF_REGISTRIES, MARKS]),
        migrations.SeparateDatabaseAndState(
            [migrations.RunSQL(BLOCKS_BY_KEY)],
            [
                migrations.RemoveConstraint(
                    model_name="serialblock",
                    name="a_block_counts_once",
                ),
                migrations.RemoveIndex(
                    model_name="serialblock",
                    name="block_by_event",
                ),
                migrations.RemoveField(
                    model_name="serialblock",
                    name="container",
                ),
                migrations.RemoveField(
                    model_name="serialblock",
                    name="id",
                ),
                migrations.RemoveField(
                    model_name="serialblock",
                    name="reaches_inside",
                ),
                migrations.AddField(
                    model_name="serialblock",
                    name="pk",
                    field=models.CompositePrimaryKey(
                        "key",
                        "organization_id",
                        "reason",
                        "event",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
            ],
        ),
        migrations.DeleteModel(
            name="ContainerScan",
        ),
        migrations.DeleteModel(
            name="Packing",
        ),
        migrations.DeleteModel(
            name="SerialStatement",
        ),
        migrations.DeleteModel(
            name="ShippingVoid",
        ),
        migrations.RemoveIndex(
            model_name="scan",
            name="scan_by_container",
        ),
        migrations.AddIndex(
            model_name="epcisevent",
            index=models.Index(
                condition=models.Q(("is_declaration", True)),
                fields=["organization"],
                name="event_declarations",
            ),
        ),
        migrations.AddIndex(
            model_name="stay",
            index=models.Index(fields=["container", "until"], name="stay_by_container"),
        ),
        migrations.AddIndex(
            model_name="chainfact",
            index=models.Index(fields=["event"], name="fact_by_event"),
        ),
        migrations.AddIndex(
            model_name="chainfact",
            index=models.Index(
                condition=models.Q(
                    ("kind__in", ("receiving", "sale", "returned", "return", "void", "shipping"))
                ),
                fields=["organization", "at"],
                name="fact_by_sender",
            ),
        ),
        migrations.AddIndex(
            model_name="chainfact",
            index=django.contrib.postgres.indexes.BrinIndex(
                autosummarize=True, fields=["received_at"], name="fact_by_arrival"
            ),
        ),
    ]
