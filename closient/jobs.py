"""What the background worker does. Each job finds its work in the database, so none is ever lost."""

from datetime import timedelta

from axes.models import AccessAttempt, AccessLog
from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from closient.worker import Job
from console import mailing
from console.models import Upload
from orgs import counters, mail
from products import prefix_check, records
from resolver.cases import for_the_brand, reviews
from resolver.cases.webhooks import sender
from resolver.epcis import captures
from resolver.scans import lot_scans, owners, reconciling, rollups
from resolver.scans.fact_purging import FactPurge
from resolver.scans.purging import Purge

WEBHOOK_SENDERS = 4
EMAIL_SENDERS = 2
CAPTURES_AT_ONCE = 2
LOGIN_RECORD_DAYS = 90


def clear_old_logins() -> None:
    SessionStore.clear_expired()
    now = timezone.now()
    AccessAttempt.objects.filter(attempt_time__lt=now - settings.AXES_COOLOFF_TIME).delete()
    AccessLog.objects.filter(attempt_time__lt=now - timedelta(days=LOGIN_RECORD_DAYS)).delete()
    Upload.objects.filter(created_at__lt=now - timedelta(days=1)).delete()


JOBS = [
    *(Job(f"send webhooks {n}", every=1, run=sender.send_one) for n in range(WEBHOOK_SENDERS)),
    Job("clear old webhook deliveries", every=3600, run=sender.clear_old),
    *(Job(f"apply captures {n}", every=1, run=captures.apply_one) for n in range(CAPTURES_AT_ONCE)),
    Job("reconcile the supply chain", every=1, run=reconciling.finish_overdue),
    Job("clear old captures", every=3600, run=captures.clear_old),
    Job("notice cases whose owner changed", every=5, run=reviews.notice_new_owners),
    Job("review cases", every=1, run=reviews.review_waiting),
    Job("tell brands of wrong hidden codes", every=5, run=for_the_brand.add_wrong_codes),
    Job("roll up scans", every=3, run=lambda: rollups.advance() | owners.advance()),
    Job("write to members", every=5, run=mailing.write_due),
    *(Job(f"send email {n}", every=1, run=mail.send_one) for n in range(EMAIL_SENDERS)),
    Job("clear refused email", every=3600, run=mail.clear_refused),
    Job("check claims", every=1, run=prefix_check.check_claims),
    Job("read stored labels again", every=60, run=records.settle_outdated),
    Job("drop spent rate counters", every=60, run=counters.drop_spent),
    Job("purge old consumer scans", every=3600, run=Purge()),
    Job("purge old scans with no serial", every=3600, run=lot_scans.purge),
    Job("purge old supply-chain facts", every=86_400, run=FactPurge()),
    Job("clear old logins and uploads", every=3600, run=clear_old_logins),
]
