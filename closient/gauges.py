"""What /metrics reads from the database. Every node gives the same values."""

from django.db.models import Min
from django.utils import timezone

from products.models import Product
from resolver.decisions.marks import OPEN
from resolver.models import Case, Delivery, DeliveryStatus


def _webhook_delay() -> float:
    now, pending = (
        timezone.now(),
        Delivery.objects.filter(status=DeliveryStatus.PENDING, webhook__deleted_at=None),
    )
    due = pending.aggregate(due=Min("next_attempt_at"))["due"] or now
    return max(0.0, float((now - due).total_seconds()))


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
}
