"""The background jobs that send deliveries and clear old ones away."""

import hashlib
import hmac
import time
from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from closient.lib.web.ids import short
from resolver.cases.webhooks import transport
from resolver.models import Delivery, DeliveryStatus, Webhook

# The wait after each failure, in seconds: about three days in all.
BACKOFF = (2, 5, 15, 30, 60, 300, 900, 3600, 3 * 3600, 6 * 3600, 12 * 3600, 24 * 3600, 24 * 3600)
# Longer than a send. A sender that dies loses its turn after this.
LEASE = timedelta(seconds=2 * transport.CONNECT_SECONDS + transport.REPLY_SECONDS + 4)
KEPT = timedelta(days=30)


def signature(secret: str, body: bytes, at: int) -> str:
    digest = hmac.new(secret.encode(), b"%d.%b" % (at, body), hashlib.sha256).hexdigest()
    return f"t={at},v1={digest}"


def send_one() -> bool:
    """Send the delivery that has waited longest, and tell whether there was one."""
    now = timezone.now()
    due = Delivery.objects.filter(status=DeliveryStatus.PENDING, next_attempt_at__lte=now).order_by(
        "next_attempt_at"
    )
    free = Webhook.objects.live().filter(busy_until__lte=now)
    waiting = due.filter(webhook__in=free).values_list("webhook", flat=True).first()
    if waiting is None:
        return False
    if free.filter(pk=waiting).update(busy_until=now + LEASE):
        # Read again under the lease: another sender may have sent it since.
        if delivery := due.filter(webhook=waiting).select_related("webhook").first():
            _attempt(delivery)
        Webhook.objects.filter(pk=waiting, busy_until=now + LEASE).update(busy_until=timezone.now())
    return True


def _attempt(delivery: Delivery) -> None:
    webhook, body = delivery.webhook, delivery.body.encode()
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "Closient-Webhooks",
        "X-Closient-Event": delivery.event,
        "X-Closient-Delivery": short(delivery.id),
        "X-Closient-Signature": signature(webhook.secret, body, int(time.time())),
    }
    try:
        status = delivery.response_status = transport.post(webhook.url, body, headers)
        delivery.error = "" if 200 <= status < 300 else f"The receiver answered {status}."
    except (OSError, ValueError) as error:
        delivery.response_status, delivery.error = None, str(error)[:300] or type(error).__name__
    now = delivery.last_attempt_at = timezone.now()
    if delivery.error and delivery.attempts < len(BACKOFF):
        delivery.next_attempt_at = now + timedelta(seconds=BACKOFF[delivery.attempts])
    else:
        delivery.next_attempt_at = None
        delivery.status = DeliveryStatus.FAILED if delivery.error else DeliveryStatus.DELIVERED
    delivery.attempts += 1
    delivery.save()
    failing_since = (webhook.failing_since or now) if delivery.error else None
    Webhook.objects.filter(pk=webhook.pk).update(failing_since=failing_since)


def clear_old() -> None:
    now = timezone.now()
    Delivery.objects.filter(~Q(status=DeliveryStatus.PENDING), created_at__lt=now - KEPT).delete()
    Webhook.objects.filter(deleted_at__lt=now - timedelta(hours=1)).delete()
