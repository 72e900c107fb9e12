"""Email: queued in the transaction that causes it, and sent by the worker."""

import logging
import smtplib
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.utils import timezone

from orgs.models import Email, Invitation

logger = logging.getLogger(__name__)

# The wait after each failure. The message is given up after the last, about a day on.
RETRY_SECONDS = (10, 30, 120, 600, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600)
# Another node leaves a message alone for this long while it is being sent.
_LEASE = timedelta(minutes=3)


def queue(
    to: str, subject: str, body: str, unsubscribe_url: str = "", invitation: Invitation | None = None
) -> None:
    """Without a mail server, nothing is queued."""
    if settings.SENDS_EMAIL:
        one_line = " ".join(subject.split())
        Email.objects.create(
            to=to, subject=one_line, body=body, unsubscribe_url=unsubscribe_url, invitation=invitation
        )


def send_one() -> bool:
    """Tell whether there was one. A crash just after sending sends it again."""
    email = _take() if settings.SENDS_EMAIL else None
    if email is None:
        return False
    row = Email.objects.filter(pk=email.pk)
    try:
        _message(email).send()
    except (OSError, ValueError) as error:
        is_last = email.attempts > len(RETRY_SECONDS) or _is_final(error)
        logger.warning("Email %s was not sent%s: %s", email.pk, ", and is given up" * is_last, error)
        wait = None if is_last else timedelta(seconds=RETRY_SECONDS[email.attempts - 1])
        row.update(next_attempt_at=wait and timezone.now() + wait, error=str(error))
        return True
    row.delete()
    return True


@transaction.atomic
def _take() -> Email | None:
    due = Email.objects.filter(next_attempt_at__lte=timezone.now()).order_by("next_attempt_at")
    email = due.select_for_update(skip_locked=True).first()
    if email:
        email.attempts, email.next_attempt_at = email.attempts + 1, timezone.now() + _LEASE
        email.save(update_fields=["attempts", "next_attempt_at"])
    return email


def _message(email: Email) -> EmailMessage:
    headers = {"Auto-Submitted": "auto-generated"}
    if email.unsubscribe_url:
        headers["List-Unsubscribe"] = f"<{email.unsubscribe_url}>"
        headers["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
    return EmailMessage(email.subject, email.body, to=[email.to], headers=headers)


def _is_final(error: Exception) -> bool:
    """The address is at fault. Anything else may be the server's settings, which an operator can mend."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return all(code >= 550 for code, _ in error.recipients.values())
    return isinstance(error, ValueError) and not isinstance(error, OSError)
