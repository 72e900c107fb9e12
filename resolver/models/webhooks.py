from django.db import models
from django.db.models import Q
from django.utils import timezone

from closient.lib.web.ids import Identified
from orgs.models import Organization


class WebhookQuerySet(models.QuerySet["Webhook"]):
    def live(self) -> "WebhookQuerySet":
        return self.filter(deleted_at=None)


class Webhook(Identified):
    organization = models.ForeignKey(Organization, models.CASCADE, related_name="+")
    url = models.TextField("URL")
    events = models.JSONField()
    secret = models.TextField(editable=False)
    # One sender at a time, so that a slow receiver holds up nobody else's.
    busy_until = models.DateTimeField(default=timezone.now, editable=False)
    failing_since = models.DateTimeField(null=True)
    last_error = models.TextField(blank=True, db_default="", help_text="Empty after a success.")
    paused_until = models.DateTimeField(null=True, help_text="What the receiver asked for, in Retry-After.")
    deleted_at = models.DateTimeField(null=True, editable=False)

    objects = WebhookQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at", "id"]

    def __str__(self) -> str:
        return self.url


class DeliveryStatus(models.TextChoices):
    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"


class Delivery(Identified):
    webhook = models.ForeignKey(Webhook, models.CASCADE, db_index=False, related_name="deliveries")
    event = models.TextField()
    body = models.TextField()
    status = models.TextField(choices=DeliveryStatus, default=DeliveryStatus.PENDING)
    attempts = models.IntegerField(default=0)
    next_attempt_at = models.DateTimeField(null=True, default=timezone.now)
    last_attempt_at = models.DateTimeField(null=True)
    response_status = models.IntegerField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        verbose_name = "webhook delivery"
        verbose_name_plural = "webhook deliveries"
        ordering = ["-created_at", "id"]
        indexes = [
            models.Index(fields=["webhook", "-created_at"], name="delivery_by_webhook"),
            models.Index(fields=["next_attempt_at"], condition=Q(status="pending"), name="delivery_due"),
        ]

    def __str__(self) -> str:
        return self.event
