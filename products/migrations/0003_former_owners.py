from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("products", "0002_allergens_and_sources"),
    ]

    operations = [
        migrations.AddField(
            model_name="product",
            name="former_owners",
            field=models.JSONField(db_default=[], default=list),
        ),
    ]
