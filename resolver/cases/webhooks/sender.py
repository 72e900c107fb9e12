"""The background jobs that send deliveries and clear old ones away."""

import time
from datetime import timedelta
from http import HTTPStatus

from django.db.models import Q
from django.utils import timezone
from django.utils.http import parse_http_date_safe

from closient.lib.web.ids import short
from resolver.cases.webhooks import signing, transport
from resolver.models import Delivery, DeliveryStatus, Webhook

# The wait after each failure, in seconds: about three days in all.
BACKOFF = (2, 5, 15, 30, 60, 300, 900, 3600, 3 * 3600, 6 * 3600, 12 * 3600, 24 * 3600, 24 * 3600)
# Longer than a send. A sender that dies loses its turn after this.
LEASE = timedelta(seconds=2 * transport.CONNECT_SECONDS + transport.REPLY_SECONDS + 4)
KEPT = timedelta(days=30)
LONGEST_PAUSE = timedelta(days=7)


def send_one() -> bool:
    """Send the delivery that has waited longest, and tell whether there was one."""
    now = timezone.now()
    pending = Delivery.objects.filter(status=DeliveryStatus.PENDING)
    due = pending.filter(next_attempt_at__lte=now).order_by("next_attempt_at", "created_at")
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
    pause = _post(delivery)
    now = delivery.last_attempt_at = timezone.now()
    if delivery.error and delivery.response_status != HTTPStatus.GONE and delivery.attempts < len(BACKOFF):
        delivery.next_attempt_at = now + max(pause, timedelta(seconds=BACKOFF[delivery.attempts]))
    else:
        delivery.next_attempt_at = None
        delivery.status = DeliveryStatus.FAILED if delivery.error else DeliveryStatus.DELIVERED
    delivery.attempts += 1
    delivery.save()
    webhook = delivery.webhook
    Webhook.objects.filter(pk=webhook.pk).update(
        failing_since=(webhook.failing_since or now) if delivery.error else None,
        last_error=delivery.error,
        paused_until=now + pause if pause else None,
    )
    if pause:
        webhook.deliveries.filter(next_attempt_at__lt=now + pause).update(next_attempt_at=now + pause)


def _post(delivery: Delivery) -> timedelta:
    """Note the outcome on the delivery, and return the pause that the receiver asked for, if any."""
    webhook, body = delivery.webhook, delivery.body.encode()
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "Closient-Webhooks",
        "X-Closient-Event": delivery.event,
        **signing.headers(webhook.secret, short(delivery.id), body, int(time.time())),
    }
    try:
        reply = transport.post(webhook.url, body, headers)
    except (OSError, ValueError) as error:
        delivery.response_status, delivery.error = None, str(error)[:300] or type(error).__name__
        return timedelta()
    delivery.response_status = reply.status_code
    if reply.is_success:
        delivery.error = ""
        return timedelta()
    delivery.error = f"The receiver answered {reply.status_code}."
    if reply.status_code == HTTPStatus.GONE:
        delivery.error += " Its address is gone, so the delivery is not tried again."
        return timedelta()
    return _pause_in(reply.headers.get("Retry-After", "").strip())


def _pause_in(retry_after: str) -> timedelta:
    """The header holds seconds or a date. Anything else asks for no pause."""
    if retry_after.isascii() and retry_after.isdigit():
        seconds = float(retry_after)
    else:
        seconds = (parse_http_date_safe(retry_after) or 0) - time.time()
    return timedelta(seconds=min(max(seconds, 0), LONGEST_PAUSE.total_seconds()))


def clear_old() -> None:
    now = timezone.now()
    Delivery.objects.filter(~Q(status=DeliveryStatus.PENDING), created_at__lt=now - KEPT).delete()
    Webhook.objects.filter(deleted_at__lt=now - timedelta(hours=1)).delete()
