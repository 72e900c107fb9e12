"""Blocking serials and lots. Each block stands alone, and only its own undoing lifts it.

Of several that stand, a list shows the latest, but a recall never hides another reason: it opens no case.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.models import DateTimeField, Exists, F, Min, OuterRef, QuerySet, Subquery, TextField, Value
from django.db.models.functions import Coalesce, NullIf, Trim, Upper
from django.utils import timezone

from closient.lib.web.errors import Invalid, NotFound
from orgs.models import Organization
from products import catalog
from resolver.cases import reviews
from resolver.decisions.keys import UnitKey
from resolver.decisions.packs import folded
from resolver.goods.registry import registries
from resolver.models import BlockReason, LotBlock, Registry, Serial, SerialBlock
from resolver.units import bans

MAX_BLOCKED_LOTS = 10_000
_FOLDED_LOT = Upper(Trim("lot"))


@contextmanager
def editing(
    gtin: str, owner: Organization, lot: str | None, serials: Sequence[str] | None
) -> Iterator[Registry]:
    """A lot's block is evidence only against the serials registered in it, so only theirs are reviewed."""
    affected = list(serials or [])
    with registries.editing(gtin, owner, affected) as registry:
        yield registry
        if lot:
            keys = _in_lot(registry, lot).values_list("key", flat=True)[: registries.FEW_SERIALS + 1]
            affected += [UnitKey(key).serial for key in keys]


def block_serials(registry: Registry, serials: Sequence[str], reason: str) -> int:
    """A serial need not be registered to be blocked. Returns how many were not blocked so already."""
    keys, now = {registry.gtin + serial for serial in serials}, timezone.now()
    already = set(_standing(registry, keys).filter(reason=reason).values_list("key", flat=True))
    _standing(registry, keys).filter(reason=reason, event=0).update(at=now)
    owner = registry.organization_id
    add(registry, [SerialBlock(key=key, organization_id=owner, reason=reason, at=now) for key in keys])
    return len(keys - already)


def unblock_serials(registry: Registry, serials: Sequence[str], reason: str | None) -> int:
    """With no reason, it lifts every block, former owners' too. Returns how many serials lost one."""
    keys, lifted = {registry.gtin + serial for serial in serials}, set[str]()
    for one in registry.with_inherited():
        rows = _standing(one, keys).filter(reason__in=[reason] if reason else BlockReason.values)
        lifted.update(rows.values_list("key", flat=True))
        rows.filter(event=0).delete()
        rows.update(is_lifted=True)
        settle(one, keys)
    return len(lifted)


def add(registry: Registry, rows: Sequence[SerialBlock]) -> None:
    SerialBlock.objects.bulk_create(rows, ignore_conflicts=True)
    settle(registry, {row.key for row in rows})


def remove(registry: Registry, rows: Sequence[SerialBlock]) -> None:
    SerialBlock.objects.filter(id__in=[row.id for row in rows]).delete()
    settle(registry, {row.key for row in rows})


def settle(registry: Registry, keys: Collection[str]) -> None:
    """Make these serials' own rows, which lists show, agree with the blocks that stand."""
    standing, changes = defaultdict(list), defaultdict(list)
    for key, reason in _standing(registry, keys).order_by("at", "id").values_list("key", "reason"):
        standing[key].append(reason)
    serials = registry.serials()
    stored = dict(serials.filter(key__in=keys).values_list("key", "blocked_reason"))
    for key in keys:
        if (shown := _shown(standing[key])) != stored.get(key, ""):
            changes[shown].append(key)
    freed = serials.filter(key__in=changes.pop("", []))
    freed.filter(is_issued=False, is_exempt=False).delete()
    freed.update(blocked_reason="", blocked_at=None)
    for reason, changed in changes.items():
        rows = (
            _standing(registry, changed).filter(reason=reason).values_list("key").annotate(Min("created_at"))
        )
        same = {"organization_id": registry.organization_id, "is_issued": False, "blocked_reason": reason}
        Serial.objects.bulk_create(
            (Serial(key=key, blocked_at=since, **same) for key, since in rows),
            update_conflicts=True,
            unique_fields=["key", "organization"],
            update_fields=["blocked_reason", "blocked_at"],
        )


def block_lot(registry: Registry, lot: str, reason: str) -> int:
    """Returns how many registered serials that changed."""
    if not folded(lot):
        raise Invalid("lot", "A lot is more than spaces.")
    reasons = _reasons_of(registry, lot)
    _store_lot(registry, lot, [*(other for other in reasons if other != reason), reason])
    if _lot_blocks(registry).count() > MAX_BLOCKED_LOTS:
        raise Invalid("lot", f"A product has at most {MAX_BLOCKED_LOTS:,} blocked lots.")
    return 0 if reason in reasons else _in_lot(registry, lot).exclude(blocked_reason=reason).count()


def unblock_lot(registry: Registry, lot: str, reason: str | None) -> int:
    """With no reason, it lifts every block. Returns how many registered serials that freed."""
    blocked = standing_lot_blocks(registry).filter(lot=folded(lot))
    was_blocked = blocked.exists()
    if not was_blocked and not _in_lot(registry, lot).exists():
        raise NotFound(f"The lot {lot!r} is not blocked, and no serial of this product is registered in it.")
    for one in registry.with_inherited():
        _store_lot(one, lot, [other for other in _reasons_of(one, lot) if reason and other != reason])
    if not was_blocked or blocked.exists():
        return 0
    return sum(_in_lot(one, lot).filter(blocked_reason="").count() for one in registry.with_inherited())


@transaction.atomic
def lift_for_staff(registry: Registry, serials: Sequence[str], lot: str) -> None:
    """Every block that this registry's organization has put on those serials and that lot."""
    catalog.find(registry.gtin, lock=True)
    if not (unblock_serials(registry, serials, None) or _reasons_of(registry, lot)):
        raise NotFound("This organization has blocked none of those serials, and not that lot.")
    _store_lot(registry, lot, [])
    reviews.flag_product(registry.gtin)


def standing_lot_blocks(registry: Registry) -> QuerySet[LotBlock]:
    """Its own, and those that former owners left."""
    owners = [one.organization_id for one in registry.with_inherited()]
    return LotBlock.objects.filter(gtin=registry.gtin, organization__in=owners)


def with_blocks(registry: Registry) -> QuerySet[Serial]:
    """Its serials, each with the `reason` and the time (`since`) of its own block, or else of its lot's.

    Serials that former owners blocked are among them, so that they can be found and lifted.
    """
    rows = registry.serials()
    reasons: list[Any] = [NullIf(F("blocked_reason"), Value(""), output_field=TextField())]
    times: list[Any] = [F("blocked_at")]
    if registry.former_owners:
        inherited = _inherited(registry)
        rows |= inherited.exclude(Exists(rows.filter(key=OuterRef("key"))))
        reasons.append(Subquery(inherited.filter(key=OuterRef("key")).values("blocked_reason")[:1]))
        times.append(Subquery(inherited.filter(key=OuterRef("key")).values("blocked_at")[:1]))
    of_lot = standing_lot_blocks(registry).filter(lot=Upper(Trim(OuterRef("lot"))))
    return rows.annotate(
        reason=Coalesce(*reasons, Subquery(of_lot.values("reason")[:1])),
        since=Coalesce(*times, Subquery(of_lot.values("blocked_at")[:1]), output_field=DateTimeField()),
    )


def printable(registry: Registry) -> QuerySet[Serial]:
    """Its registered serials that are not blocked, themselves or by their lot."""
    unblocked = registry.serials().filter(is_issued=True, blocked_at=None)
    if registry.former_owners:
        unblocked = unblocked.exclude(Exists(_inherited(registry).filter(key=OuterRef("key"))))
    return unblocked.alias(folded=_FOLDED_LOT).exclude(folded__in=standing_lot_blocks(registry).values("lot"))


def _inherited(registry: Registry) -> QuerySet[Serial]:
    """The serials that former owners blocked."""
    theirs = Serial.objects.filter(organization__in=registry.former_owners, key__startswith=registry.gtin)
    return theirs.exclude(blocked_reason="")


def _shown(reasons: Iterable[str]) -> str:
    """`reasons` has the latest last."""
    return ["", *sorted(reasons, key=lambda reason: reason != BlockReason.RECALLED)][-1]


def _standing(registry: Registry, keys: Collection[str]) -> QuerySet[SerialBlock]:
    return SerialBlock.objects.filter(key__in=keys, organization=registry.organization_id, is_lifted=False)


def _reasons_of(registry: Registry, lot: str) -> list[str]:
    block = _lot_blocks(registry).filter(lot=folded(lot)).first()
    return [*block.other_reasons, block.reason] if block else []


def _store_lot(registry: Registry, lot: str, reasons: list[str]) -> None:
    stored, shown = _lot_blocks(registry).filter(lot=folded(lot)), _shown(reasons)
    others = [reason for reason in reasons if reason != shown]
    if not stored.filter(reason=shown).update(other_reasons=others):
        stored.delete()
    if shown and not stored.exists():
        owner, now = registry.organization_id, timezone.now()
        LotBlock.objects.create(
            gtin=registry.gtin,
            organization_id=owner,
            lot=folded(lot),
            reason=shown,
            other_reasons=others,
            blocked_at=now,
        )
    bans.renew_stamp(registry.gtin)


def _lot_blocks(registry: Registry) -> QuerySet[LotBlock]:
    return LotBlock.objects.filter(gtin=registry.gtin, organization=registry.organization_id)


def _in_lot(registry: Registry, lot: str) -> QuerySet[Serial]:
    return registry.serials().alias(folded=_FOLDED_LOT).filter(folded=folded(lot))
