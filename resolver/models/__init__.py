from resolver.models.cases import Case, CaseEvent, Cause
from resolver.models.links import Link
from resolver.models.registry import BlockReason, Registry, Serial
from resolver.models.units import Scan, Unit
from resolver.models.webhooks import Delivery, DeliveryStatus, Webhook

__all__ = [
    "BlockReason",
    "Case",
    "CaseEvent",
    "Cause",
    "Delivery",
    "DeliveryStatus",
    "Link",
    "Registry",
    "Scan",
    "Serial",
    "Unit",
    "Webhook",
]
