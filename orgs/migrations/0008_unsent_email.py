import django.contrib.postgres.functions
import django.db.models.functions.datetime
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("orgs", "0007_failed_email"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="email",
            options={"default_permissions": ("view", "change", "delete"), "verbose_name": "unsent email"},
        ),
        migrations.AddField(
            model_name="email",
            name="created_at",
            field=models.DateTimeField(
                db_default=django.db.models.functions.datetime.Now(), verbose_name="queued at"
            ),
        ),
        migrations.AddField(
            model_name="email",
            name="message_id",
            field=models.UUIDField(db_default=django.contrib.postgres.functions.RandomUUID()),
        ),
    ]
