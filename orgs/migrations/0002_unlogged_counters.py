from django.db import migrations


class Migration(migrations.Migration):
    """Counting a call then needs no write to the log and no wait for the disk."""

    dependencies = [("orgs", "0001_initial")]
    operations = [
        migrations.RunSQL(
            "ALTER TABLE orgs_ratecounter SET UNLOGGED, SET (fillfactor = 70)",
            "ALTER TABLE orgs_ratecounter SET LOGGED, RESET (fillfactor)",
        )
    ]
