from django.db import migrations


class Migration(migrations.Migration):
    """Leave room to update a unit within its page, and do not compress its history on every scan."""

    dependencies = [("resolver", "0001_initial")]
    operations = [
        migrations.RunSQL(
            "ALTER TABLE resolver_unit SET (fillfactor = 85, toast_tuple_target = 8160)",
            "ALTER TABLE resolver_unit RESET (fillfactor, toast_tuple_target)",
        )
    ]
