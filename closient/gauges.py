"""What /metrics reads from the database. Every node gives the same values."""

from django.db.models import Min
from django.utils import timezone

from orgs.models import Email
from products.models import Product
from resolver.decisions.marks import OPEN
from resolver.models import Case, Delivery, DeliveryStatus


def _webhook_delay() -> float:
    now = timezone.now()
    pending = Delivery.objects.filter(status=DeliveryStatus.PENDING, webhook__deleted_at=None)
    due = pending.aggregate(due=Min("next_attempt_at"))["due"] or now
    return max(0.0, float((now - due).total_seconds()))


def _email_delay() -> float:
    now, waiting = timezone.now(), Email.objects.exclude(next_attempt_at=None)
    oldest = waiting.aggregate(oldest=Min("created_at"))["oldest"] or now
    return max(0.0, float((now - oldest).total_seconds()))


GAUGES = {
    "closient_open_cases": (
        "Cases that wait for a decision.",
        lambda: Case.objects.filter(status=OPEN).count(),
    ),
    "closient_unchecked_claims": (
        "Claims that wait for the worker's prefix check.",
        lambda: Product.objects.filter(awaits_prefix_check=True).count(),
    ),
    "closient_webhook_delay_seconds": ("How long the most overdue delivery has waited.", _webhook_delay),
    "closient_email_delay_seconds": ("How long the oldest unsent message has waited.", _email_delay),
    "closient_failing_emails": (
        "Messages that failed and will be tried again.",
        lambda: Email.objects.exclude(error="").exclude(next_attempt_at=None).count(),
    ),
}
