"""Email is queued in the transaction that causes it, and sent by the worker."""

import logging
from datetime import timedelta
from email.utils import format_datetime
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.utils import timezone

from closient.lib.db import leases
from orgs import smtp
from orgs.models import Email, Invitation

logger = logging.getLogger(__name__)

# The wait after each failure. The last one repeats until the message is sent.
RETRY_SECONDS = (10, 30, 120, 600, 1800)
# Other senders leave a message alone for this long. Its sender renews the lease while it waits.
LEASE = timedelta(minutes=1)
REFUSED_ARE_KEPT = timedelta(days=30)


def one_line(text: str) -> str:
    """Users' text must not add lines of its own to a message, where they could pass for ours."""
    return " ".join(text.split())


def queue(
    to: str, subject: str, body: str, unsubscribe_url: str = "", invitation: Invitation | None = None
) -> None:
    """Without a mail server, nothing is queued."""
    if settings.SENDS_EMAIL:
        Email.objects.create(
            to=to,
            subject=one_line(subject),
            body=body,
            unsubscribe_url=unsubscribe_url,
            invitation=invitation,
        )


def send_one() -> bool:
    """Tell whether there was one. A crash just after sending sends it again, with the same Message-ID."""
    email = _take() if settings.SENDS_EMAIL else None
    if email is None:
        return False
    row = Email.objects.filter(pk=email.pk)
    try:
        with leases.renewed(LEASE, lambda: row.update(next_attempt_at=timezone.now() + LEASE)):
            message_of(email).send()
    except smtp.RecipientRefused as error:
        logger.warning("Email %s is given up. %s", email.pk, error)
        row.update(next_attempt_at=None, error=str(error))
    except (OSError, ValueError) as error:
        cause, wait = smtp.explain(error), RETRY_SECONDS[min(email.attempts, len(RETRY_SECONDS)) - 1]
        logger.warning("Email %s will be tried again. %s", email.pk, cause)
        row.update(next_attempt_at=timezone.now() + timedelta(seconds=wait), error=cause)
    else:
        row.delete()
    return True


def clear_refused() -> None:
    Email.objects.filter(next_attempt_at=None, created_at__lt=timezone.now() - REFUSED_ARE_KEPT).delete()


@transaction.atomic
def _take() -> Email | None:
    due = Email.objects.filter(next_attempt_at__lte=timezone.now()).order_by("next_attempt_at")
    email = due.select_for_update(skip_locked=True).first()
    if email:
        email.attempts, email.next_attempt_at = email.attempts + 1, timezone.now() + LEASE
        email.save(update_fields=["attempts", "next_attempt_at"])
    return email


def message_of(email: Email) -> EmailMessage:
    headers = {
        "Auto-Submitted": "auto-generated",
        "Date": format_datetime(email.created_at),
        "Message-ID": f"<{email.message_id}@{urlsplit(settings.BASE_URL).hostname}>",
    }
    if email.unsubscribe_url:
        headers["List-Unsubscribe"] = f"<{email.unsubscribe_url}>"
        headers["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
    return EmailMessage(email.subject, email.body, to=[email.to], headers=headers)
