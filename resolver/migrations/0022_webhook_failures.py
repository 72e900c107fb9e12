from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("resolver", "0021_capture_sender"),
    ]

    operations = [
        migrations.AddField(
            model_name="webhook",
            name="last_error",
            field=models.TextField(blank=True, db_default="", help_text="Empty after a success."),
        ),
        migrations.AddField(
            model_name="webhook",
            name="paused_until",
            field=models.DateTimeField(help_text="What the receiver asked for, in Retry-After.", null=True),
        ),
    ]
