from resolver.models.cases import Case, CaseEvent, CaseShop, Cause
from resolver.models.epcis import Capture, ContainerScan, EpcisEvent, Packing, SerialStatement, ShippingVoid
from resolver.models.links import Link
from resolver.models.recalls import Recall, RecallEvent, RecallStatus, Severity, WithdrawalStamp
from resolver.models.registry import BlockReason, LotBlock, LotExpiry, Registry, Serial, SerialBlock, Slip
from resolver.models.rollups import OwnerDay, ProductDay, TotalDay, Watermark
from resolver.models.shops import Shop
from resolver.models.units import Scan, Unit
from resolver.models.webhooks import Delivery, DeliveryStatus, Webhook

__all__ = [
    "BlockReason",
    "Capture",
    "Case",
    "CaseEvent",
    "CaseShop",
    "Cause",
    "ContainerScan",
    "Delivery",
    "DeliveryStatus",
    "EpcisEvent",
    "Link",
    "LotBlock",
    "LotExpiry",
    "OwnerDay",
    "Packing",
    "ProductDay",
    "Recall",
    "RecallEvent",
    "RecallStatus",
    "Registry",
    "Scan",
    "Serial",
    "SerialBlock",
    "SerialStatement",
    "Severity",
    "ShippingVoid",
    "Shop",
    "Slip",
    "TotalDay",
    "Unit",
    "Watermark",
    "Webhook",
    "WithdrawalStamp",
]
