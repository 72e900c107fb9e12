"""Keeps the blocks that EPCIS events make in step with what the reconciler has traced."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import UTC, datetime
from uuid import UUID

from closient.lib.db import sql
from products.models import Product
from resolver.decisions.chain.tracing import Trace
from resolver.decisions.chain.whereabouts import Chain
from resolver.decisions.keys import gtin_of, is_lot
from resolver.goods.registry import blocks
from resolver.models import Registry, SerialBlock

_STORED = """
    SELECT key, replace(organization_id::text, '-', ''), reason, event, is_lifted
    FROM resolver_serialblock WHERE key = ANY(%(keys)s) AND event <> 0
"""


def set_to(traces: Mapping[str, Trace], chain: Chain) -> set[str]:
    """Returns the keys whose blocks changed. A block that was lifted by hand stays lifted.

    A unit has rows for its owners' blocks only. A lot has them for a retailer's too, which stop it at that
    retailer's own tills.
    """
    wanted = {
        (key, fact.sender, fact.detail, fact.event): fact.at
        for key, found in traces.items()
        for fact, _, _ in found.blocks
        if is_lot(key) or fact.sender in chain.owners_of(key)
    }
    stored = {tuple(row[:4]): row[4] for row in sql.rows(_STORED, keys=sql.array(traces))}
    missing = wanted.keys() - stored.keys()
    surplus = [which for which, is_lifted in stored.items() if not (is_lifted or which in wanted)]
    by_registry, by_event = defaultdict(set), defaultdict(list)
    for key, sender, _, _ in (*missing, *surplus):
        by_registry[gtin_of(key), sender].add(key)
    if not by_registry:
        return set()
    # The registries' other writers lock the product too.
    products = Product.objects.filter(gtin__in={gtin for gtin, _ in by_registry}).order_by("gtin")
    list(products.select_for_update(no_key=True).values_list("pk"))
    SerialBlock.objects.bulk_create(
        SerialBlock(
            key=key,
            organization_id=UUID(sender),
            reason=reason,
            event=event,
            at=datetime.fromtimestamp(wanted[key, sender, reason, event], UTC),
        )
        for key, sender, reason, event in missing
    )
    for key, _, reason, event in surplus:
        by_event[event, reason].append(key)
    for (event, reason), gone in by_event.items():
        SerialBlock.objects.filter(key__in=gone, event=event, reason=reason, is_lifted=False).delete()
    for (gtin, sender), keys in by_registry.items():
        blocks.settle(Registry(gtin=gtin, organization_id=UUID(sender)), keys)
    return {key for keys in by_registry.values() for key in keys}
