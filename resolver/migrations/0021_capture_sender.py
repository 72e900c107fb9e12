from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("resolver", "0020_print_runs"),
    ]

    operations = [
        migrations.AddField(
            model_name="capture",
            name="file_name",
            field=models.TextField(blank=True, db_default="", help_text="If it came through the console."),
        ),
        migrations.AddField(
            model_name="capture",
            name="sender",
            field=models.TextField(blank=True, db_default="", help_text="The person or the key."),
        ),
        migrations.AlterField(
            model_name="scan",
            name="alerted",
            field=models.BooleanField(),
        ),
    ]
