"""A trusted owner's registry for one product: its policy and its blocks."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from closient.gs1 import MAX_VALUE_LENGTH
from closient.web.errors import Invalid, NotFound
from orgs.models import Organization
from products import catalog
from resolver.cases import reviews
from resolver.models import Registry, Serial
from resolver.verdicts.policy import Policy

MAX_BLOCKED_LOTS = 10_000


def find(gtin: str, owner: Organization, *, lock: bool = False) -> Registry:
    """An owner that has declared nothing gets an empty one, which is not yet stored."""
    catalog.require_trusted_owner(catalog.find(gtin, lock=lock), owner)
    stored = Registry.objects.filter(gtin=gtin, organization=owner).first()
    return stored or Registry(gtin=gtin, organization=owner)


@contextmanager
def locked(gtin: str, owner: Organization) -> Iterator[Registry]:
    """One writer at a time for each product."""
    with transaction.atomic():
        registry = find(gtin, owner, lock=True)
        yield registry
        registry.save()


@contextmanager
def editing(gtin: str, owner: Organization) -> Iterator[Registry]:
    """For a change that can alter verdicts: open cases are reviewed against it."""
    with locked(gtin, owner) as registry:
        yield registry
        has_cases = reviews.flag_product(gtin)
    if has_cases:
        # One batch now, so that the caller sees its effect. The worker does any more.
        reviews.review_waiting(gtin)


@contextmanager
def rehearsing(gtin: str, owner: Organization) -> Iterator[Registry]:
    """For a dry run: the change is made and then rolled back."""
    with transaction.atomic():
        yield find(gtin, owner, lock=True)
        transaction.set_rollback(True)


def policy_of(registry: Registry) -> Policy:
    return Policy(**registry.policy)


def declare(registry: Registry, values: Mapping[str, Any]) -> None:
    registry.policy = {name: value for name, value in values.items() if value}
    policy = policy_of(registry)
    longest = policy.max_length or MAX_VALUE_LENGTH
    if (policy.min_length or 0) > longest:
        raise Invalid("min_length", f"min_length is greater than max_length ({longest}).")
    if len(policy.prefix) > longest:
        raise Invalid("prefix", f"The prefix is longer than max_length ({longest}).")


def block_serials(registry: Registry, serials: Sequence[str], reason: str) -> int:
    """A serial need not be registered to be blocked. Returns how many were not blocked so already."""
    keys = {registry.gtin + serial for serial in serials}
    known = registry.serials().filter(key__in=keys)
    unknown = keys.difference(known.values_list("key", flat=True))
    changed = _block(known, reason)
    now, owner = timezone.now(), registry.organization_id
    Serial.objects.bulk_create(
        Serial(key=key, organization_id=owner, is_issued=False, blocked_reason=reason, blocked_at=now)
        for key in unknown
    )
    return changed + len(unknown)


def block_lot(registry: Registry, lot: str, reason: str) -> int:
    rows = _lot(registry, lot)
    registry.blocked_lots[lot] = reason
    if len(registry.blocked_lots) > MAX_BLOCKED_LOTS:
        raise Invalid("lot", f"A product has at most {MAX_BLOCKED_LOTS:,} blocked lots.")
    return _block(rows, reason)


def unblock_serials(registry: Registry, serials: Sequence[str]) -> int:
    return _unblock(registry.serials().filter(key__in={registry.gtin + serial for serial in serials}))


def unblock_lot(registry: Registry, lot: str) -> int:
    was_blocked = registry.blocked_lots.pop(lot, None)
    return _unblock(registry.serials().filter(lot=lot) if was_blocked else _lot(registry, lot))


def _lot(registry: Registry, lot: str) -> QuerySet[Serial]:
    rows = registry.serials().filter(lot=lot)
    if not rows.exists():
        raise NotFound(f"No registered serial of this product is in the lot {lot!r}.")
    return rows


def _block(rows: QuerySet[Serial], reason: str) -> int:
    return rows.exclude(blocked_reason=reason).update(blocked_reason=reason, blocked_at=timezone.now())


def _unblock(rows: QuerySet[Serial]) -> int:
    removed, _ = rows.filter(is_issued=False).delete()
    return removed + rows.exclude(blocked_reason="").update(blocked_reason="", blocked_at=None)
