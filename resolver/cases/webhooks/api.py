from datetime import datetime
from typing import Annotated, Any
from urllib.parse import urlsplit

from ninja import Field, Query, Router, Schema, Status
from pydantic import AfterValidator

from closient.lib.web.ids import ShortId, find
from closient.lib.web.openapi import Terms
from closient.lib.web.pagination import Page, PageParams
from closient.lib.web.schemas import WebUrl
from orgs.auth import KeyedRequest, manager_key
from orgs.callers import ActingOrg
from resolver.cases.webhooks import outbox
from resolver.cases.webhooks.events import Event, EventType, PingDelivery, describe
from resolver.models import Delivery, DeliveryStatus, Webhook

router = Router(auth=manager_key)
describe(router, outbox.TEST_EVENT, PingDelivery, "A test was asked for")


def _target(url: str) -> str:
    if not url or "@" in urlsplit(url).netloc:
        raise ValueError(
            "Expected an http(s) URL with no user name or password. Check the signature instead."
        )
    return url


class NewWebhook(ActingOrg):
    url: Annotated[WebUrl, AfterValidator(_target)]
    events: list[Event] = Field(
        ["case.opened", "case.closed"],
        min_length=1,
        max_length=10,
        description="A retailer hears of every recall, and anyone else of those of its own products.",
    )


class WebhookRecord(Schema):
    id: ShortId
    url: str
    events: list[EventType | str]
    created_at: datetime
    failing_since: datetime | None
    last_error: str = Field(description="Why the latest attempt failed. Empty after a success.")


class CreatedWebhook(WebhookRecord):
    secret: str = Field(description="It signs each delivery. Shown only here.")


class DeliveryRecord(Schema):
    id: ShortId
    event: EventType | str
    body: str
    status: DeliveryStatus
    attempts: int
    response_status: int | None
    error: str
    created_at: datetime
    last_attempt_at: datetime | None
    next_attempt_at: datetime | None


def _own(request: KeyedRequest, webhook_id: str) -> Webhook:
    return find(Webhook.objects.live().filter(organization=request.auth.organization), webhook_id, "webhook")


@router.post("/webhooks", response={201: CreatedWebhook}, summary="Create a webhook")
@Terms(conflict=f"The organization has {outbox.MAX_WEBHOOKS} webhooks already.")
def create_webhook(request: KeyedRequest, body: NewWebhook) -> Webhook:
    return outbox.subscribe(request.auth.acting_for(body), body.url, body.events)


@router.get("/webhooks", response=Page[WebhookRecord])
def list_webhooks(request: KeyedRequest, params: Query[PageParams]) -> dict[str, Any]:
    return params.of(Webhook.objects.live().filter(organization=request.auth.organization))


@router.delete("/webhooks/{webhook_id}", response={204: None}, summary="Delete a webhook")
def delete_webhook(request: KeyedRequest, webhook_id: str) -> Status[None]:
    outbox.unsubscribe(_own(request, webhook_id))
    return Status(204, None)


@router.post("/webhooks/{webhook_id}/test", response={202: DeliveryRecord}, summary="Send a test delivery")
def test_webhook(request: KeyedRequest, webhook_id: str) -> Delivery:
    """Queue a `webhook.test` delivery."""
    return outbox.queue_test(_own(request, webhook_id))


@router.get("/webhooks/{webhook_id}/deliveries", response=Page[DeliveryRecord])
def list_deliveries(request: KeyedRequest, webhook_id: str, params: Query[PageParams]) -> dict[str, Any]:
    """The last 30 days' deliveries, the latest first."""
    return params.of(_own(request, webhook_id).deliveries.all())
