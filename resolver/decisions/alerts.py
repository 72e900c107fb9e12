"""Which scans the overview counts as alerts."""

from collections.abc import Iterable

from resolver.decisions.reasons import AUTHENTIC, REASONS, STOP, Told
from resolver.decisions.sightings import CONSUMER, VOID

# These rest on a unit's other scans, so taking one of those back can explain them.
FROM_OTHER_SCANS = frozenset(
    (
        "duplicate_retail_scan",
        "post_sale_reentry",
        "duplicate_receiving",
        "geographic_impossibility",
        "pack_mismatch",
    )
)
_ANOMALIES = {name for name, reason in REASONS.items() if reason.status != AUTHENTIC}
# Brands read the overview, so it leaves out what only a retailer's own tills are told.
_STOPS = {name for name, reason in REASONS.items() if reason.gravity == STOP and reason.told != Told.TILLS}
_AT_A_TILL = _ANOMALIES | _STOPS


def is_alert(kind: str, reasons: Iterable[str]) -> bool:
    """A void only repeats the answer that its sale got."""
    return kind != VOID and not (_ANOMALIES if kind == CONSUMER else _AT_A_TILL).isdisjoint(reasons)
