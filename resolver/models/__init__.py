from resolver.models.cases import Case, CaseEvent, CaseShop, Cause
from resolver.models.chain import ChainFact, Stay, Touched
from resolver.models.epcis import Capture, EpcisEvent
from resolver.models.links import Link
from resolver.models.notices import Notice, NoticeDecision, Source
from resolver.models.print_runs import PrintRun, RunDownload, UnitCountry, WrongCode
from resolver.models.recalls import Match, Recall, RecallEvent, RecallStatus, Severity, WithdrawalStamp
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
    "ChainFact",
    "Delivery",
    "DeliveryStatus",
    "EpcisEvent",
    "Link",
    "LotBlock",
    "LotExpiry",
    "Match",
    "Notice",
    "NoticeDecision",
    "OwnerDay",
    "PrintRun",
    "ProductDay",
    "Recall",
    "RecallEvent",
    "RecallStatus",
    "Registry",
    "RunDownload",
    "Scan",
    "Serial",
    "SerialBlock",
    "Severity",
    "Shop",
    "Slip",
    "Source",
    "Stay",
    "TotalDay",
    "Touched",
    "Unit",
    "UnitCountry",
    "Watermark",
    "Webhook",
    "WithdrawalStamp",
    "WrongCode",
]
