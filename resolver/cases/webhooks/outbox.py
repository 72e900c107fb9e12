"""Subscribing, and queueing deliveries in the caller's transaction."""

import secrets
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from closient.lib.db.advisory import transaction_lock
from closient.lib.web.errors import Conflict
from closient.lib.web.ids import short
from closient.lib.web.replies import to_json
from orgs.models import Organization
from resolver.cases.webhooks import signing
from resolver.models import Delivery, Webhook

MAX_WEBHOOKS = 20
TEST_EVENT = "webhook.test"


@transaction.atomic
def subscribe(organization: Organization, url: str, events: Sequence[str]) -> Webhook:
    transaction_lock(f"webhooks {organization.id}")
    if Webhook.objects.live().filter(organization=organization).count() >= MAX_WEBHOOKS:
        raise Conflict(f"An organization has at most {MAX_WEBHOOKS} webhooks. Delete one first.")
    secret = signing.SECRET_PREFIX + secrets.token_hex(24)
    return Webhook.objects.create(
        organization=organization, url=url, events=sorted(set(events)), secret=secret
    )


def unsubscribe(webhook: Webhook) -> None:
    """Mark the webhook for the worker to remove, because a scan may be queueing a delivery for it."""
    Webhook.objects.filter(pk=webhook.pk).update(deleted_at=timezone.now())


def queue(notices: Sequence[tuple[UUID | None, str, dict[str, Any]]]) -> None:
    """Each notice is an organization, an event and its data."""
    webhooks = defaultdict[UUID | None, list[Webhook]](list)
    for webhook in Webhook.objects.live().filter(
        organization__in={owner for owner, _, _ in notices if owner}
    ):
        webhooks[webhook.organization_id].append(webhook)
    Delivery.objects.bulk_create(
        _delivery(webhook, event, data)
        for owner, event, data in notices
        for webhook in webhooks[owner]
        if event in webhook.events
    )


def subscribers(event: str, among: Collection[UUID]) -> set[UUID]:
    webhooks = Webhook.objects.live().filter(organization__in=among, events__contains=[event])
    return set(webhooks.values_list("organization", flat=True))


def queue_for_retailers(event: str, data: dict[str, Any], also: UUID | None) -> None:
    """For every retailer's webhooks that asked for the event, and those of one more organization."""
    audience = Q(organization__is_retailer=True) | Q(organization=also)
    webhooks = Webhook.objects.live().filter(audience, events__contains=[event])
    Delivery.objects.bulk_create((_delivery(webhook, event, data) for webhook in webhooks), batch_size=100)


def queue_test(webhook: Webhook) -> Delivery:
    delivery = _delivery(webhook, TEST_EVENT, {})
    delivery.save()
    return delivery


def _delivery(webhook: Webhook, event: str, data: dict[str, Any]) -> Delivery:
    delivery = Delivery(webhook=webhook, event=event)
    if webhook.paused_until and event != TEST_EVENT:
        delivery.next_attempt_at = max(webhook.paused_until, timezone.now())
    body = {"id": short(delivery.id), "type": event, "created_at": timezone.now(), "data": data}
    delivery.body = to_json(body).decode()
    return delivery
