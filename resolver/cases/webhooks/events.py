"""What a webhook receives, for the OpenAPI document. Tests hold real deliveries to these schemas."""

from datetime import datetime
from enum import StrEnum
from typing import Any, Literal, get_args

from ninja import Field, Router, Schema

from closient.lib.web.ids import ShortId
from resolver.cases.webhooks.outbox import TEST_EVENT

Event = Literal[
    "case.opened", "case.updated", "case.closed", "recall.opened", "recall.updated", "recall.closed"
]
EventType = StrEnum("EventType", [*get_args(Event), TEST_EVENT])  # type: ignore[misc]

_HEADERS = {
    "X-Closient-Event": "The body's `type`.",
    "X-Closient-Delivery": "The body's `id`.",
    "X-Closient-Signature": '`t=<unix time>,v1=<hex HMAC-SHA256 of "t.body">`, keyed with the secret.',
    "webhook-id": "For Standard Webhooks: the body's `id`.",
    "webhook-timestamp": "For Standard Webhooks: the Unix time of this attempt.",
    "webhook-signature": "For Standard Webhooks. Give the secret to one of its libraries to check it.",
}


class DeliveryBody(Schema):
    id: ShortId = Field(description="The same on every attempt.")
    type: EventType
    created_at: datetime


class PingDelivery(DeliveryBody):
    data: dict[str, Any] = Field(description="Empty.")


def describe(router: Router, event: str, body: type[DeliveryBody], summary: str) -> None:
    headers = [
        {"in": "header", "name": name, "required": True, "description": text, "schema": {"type": "string"}}
        for name, text in _HEADERS.items()
    ]
    answer = {
        200: {
            "description": (
                "Any 2xx within 10 seconds. A 410 ends the delivery, and anything else is tried again."
            )
        }
    }
    router.webhook(event, summary=summary, openapi_extra={"parameters": headers, "responses": answer})(body)
