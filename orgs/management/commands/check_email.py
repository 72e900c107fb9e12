import uuid
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from closient.lib.web.errors import Invalid
from orgs import invitations, mail, smtp
from orgs.models import Email

# Someone is watching, so this is less patient than the worker.
REPLY_SECONDS = 60


class Command(BaseCommand):
    help = "Send one test message through EMAIL_URL, and say what went wrong if it fails."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("address", help="where to send the message")

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.SENDS_EMAIL:
            raise CommandError("EMAIL_URL is not set, so Closient sends no email.")
        smtp.warn_if_password_is_exposed()
        try:
            email = Email(
                to=invitations.address(options["address"]),
                subject="A test message from Closient",
                body=f"Closient at {settings.BASE_URL} can send email.\n",
                message_id=uuid.uuid4(),
                created_at=timezone.now(),
            )
            smtp.EmailBackend(timeout=REPLY_SECONDS).send_messages([mail.message_of(email)])
        except Invalid as refusal:
            raise CommandError(refusal.message) from None
        except (smtp.RecipientRefused, OSError, ValueError) as error:
            raise CommandError(f"The message was not sent. {smtp.explain(error)}") from None
        self.stdout.write(f"Sent to {email.to}: the mail server accepted it. Check that it arrives.")
