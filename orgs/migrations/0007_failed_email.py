import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("orgs", "0006_members_and_email"),
    ]

    operations = [
        migrations.AddField(
            model_name="email",
            name="error",
            field=models.TextField(blank=True, db_default="", help_text="Why the last try failed."),
        ),
        migrations.AddField(
            model_name="email",
            name="invitation",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="letter",
                to="orgs.invitation",
            ),
        ),
        migrations.AlterField(
            model_name="email",
            name="next_attempt_at",
            field=models.DateTimeField(
                db_index=True,
                default=django.utils.timezone.now,
                help_text="Empty once the recipient is refused for good.",
                null=True,
            ),
        ),
    ]
