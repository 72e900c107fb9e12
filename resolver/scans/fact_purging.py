"""Deletes the facts about units that have had no new ones for years. Their scans and counters stay."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from resolver.decisions.chain.tracing import Trace, trace
from resolver.decisions.keys import is_unit
from resolver.goods.chain import store as chain
from resolver.models import ChainFact, Scan, Stay
from resolver.scans import tracing
from resolver.units import writing

KEYS_AT_ONCE = 1000


class FactPurge:
    """Each call looks at one batch of keys, and tells whether more wait."""

    def __init__(self) -> None:
        self._reached = ""

    def __call__(self) -> bool:
        cutoff = timezone.now() - timedelta(days=settings.CHAIN_FACT_DAYS)
        old = ChainFact.objects.filter(key__gt=self._reached, received_at__lt=cutoff).order_by("key")
        keys = list(old.values_list("key", flat=True).distinct()[:KEYS_AT_ONCE])
        if keys:
            _purge(keys, cutoff)
        self._reached = keys[-1] if len(keys) == KEYS_AT_ONCE else ""
        return bool(self._reached)


@transaction.atomic
def _purge(keys: list[str], cutoff: datetime) -> None:
    """A container goes in a later round than the last of its units."""
    writing.lock([key for key in keys if is_unit(key)])
    latest = ChainFact.objects.filter(key__in=keys).values_list("key").annotate(Max("received_at"))
    silent = {key for key, received_at in latest if received_at < cutoff} - chain.count_held(keys, 0).keys()
    traces = tracing.Reading(silent).each(trace)
    spent = [key for alike, found in traces if _decides_nothing(found, cutoff) for key in alike]
    # From now on they stand by themselves, like a till's.
    Scan.objects.filter(unit_id__in=spent, is_derived=True).update(is_derived=False)
    Stay.objects.filter(key__in=spent).delete()
    ChainFact.objects.filter(key__in=spent, received_at__lt=cutoff).delete()


def _decides_nothing(found: Trace, cutoff: datetime) -> bool:
    has_moved = any(scan.via and scan.fact.at > cutoff.timestamp() for scan in found.scans)
    return not (found.blocks or found.forwarded or has_moved)
