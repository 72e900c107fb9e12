import django.core.serializers.json
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("console", "0002_notices_by_email"),
    ]

    operations = [
        migrations.AddField(
            model_name="upload",
            name="result",
            field=models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder, null=True),
        ),
        migrations.AlterField(
            model_name="upload",
            name="content",
            field=models.BinaryField(help_text="It is erased once the file is confirmed."),
        ),
    ]
