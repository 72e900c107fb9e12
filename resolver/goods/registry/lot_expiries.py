"""Keeps each lot's last expiry in step with the registry, so that a scan need not read the lot's serials."""

from collections.abc import Iterable
from datetime import date

from closient.lib.db import sql
from resolver.decisions.packs import folded
from resolver.models import LotExpiry, Registry

_ADD = """
    INSERT INTO resolver_lotexpiry AS held (key, organization_id, last_expiry)
    SELECT key, %(owner)s, last_expiry FROM json_to_recordset(%(lots)s) AS new (key text, last_expiry date)
    ON CONFLICT (key, organization_id) DO UPDATE SET last_expiry = excluded.last_expiry
        WHERE excluded.last_expiry > held.last_expiry
"""


def add(registry: Registry, printed: Iterable[tuple[str, date | None]]) -> None:
    """For the lots and expiries of serials that are new in the registry."""
    last: dict[str, date] = {}
    for lot, expiry in printed:
        if folded(lot):
            last[folded(lot)] = max(expiry or date.max, last.get(folded(lot), date.min))
    if last:
        rows = [{"key": registry.gtin + lot, "last_expiry": day} for lot, day in last.items()]
        sql.rows(_ADD, owner=registry.organization_id, lots=sql.json(rows))


def count_again(registry: Registry) -> None:
    """After serials were changed or removed, which can bring a lot's last expiry forward."""
    LotExpiry.objects.filter(organization=registry.organization_id, key__startswith=registry.gtin).delete()
    add(registry, registry.serials().exclude(lot="").order_by().values_list("lot", "expiry").distinct())
