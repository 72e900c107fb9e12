from resolver.models.cases import Case, CaseEvent, Cause
from resolver.models.links import Link
from resolver.models.registry import BlockReason, Registry, Serial
from resolver.models.rollups import ProductDay, TotalDay, Watermark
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
    "ProductDay",
    "Registry",
    "Scan",
    "Serial",
    "TotalDay",
    "Unit",
    "Watermark",
    "Webhook",
]
