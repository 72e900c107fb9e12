"""Blocking serials and lots. Each block stands alone, and only its own undoing lifts it.

Of several that stand, a list shows the latest, but a recall never hides another reason: it opens no case.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import DateTimeField, Exists, F, OuterRef, Q, QuerySet, Subquery, TextField, Value
from django.db.models.functions import Coalesce, NullIf, Trim, Upper
from django.utils import timezone

from closient.lib.db import sql
from closient.lib.web.errors import Invalid, NotFound
from orgs.models import Organization
from products import catalog
from resolver.cases import reviews
from resolver.decisions.bans import RECALLED
from resolver.decisions.keys import UnitKey, is_lot, lot_in, lot_key
from resolver.decisions.packs import folded
from resolver.goods.registry import registries
from resolver.models import BlockReason, LotBlock, PrintRun, Registry, Serial, SerialBlock
from resolver.units import bans

MAX_BLOCKED_LOTS = 10_000
_LATEST_NAMED = 20
_FOLDED_LOT = Upper(Trim("lot"))
_BLOCK_RUN = """
    INSERT INTO resolver_serialblock (key, organization_id, reason, at, created_at, event, is_lifted)
    SELECT key, organization_id, %(reason)s, %(now)s, %(now)s, 0, false
    FROM resolver_serial WHERE run_id = %(run)s
    ON CONFLICT (key, organization_id, reason, event) DO UPDATE SET at = excluded.at
"""
_LIST_RUN_AS_BLOCKED = """
    UPDATE resolver_serial SET blocked_reason = %(reason)s, blocked_at = %(now)s
    WHERE run_id = %(run)s AND blocked_reason <> %(reason)s
"""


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
    return len(_block(registry, {registry.gtin + serial for serial in serials}, reason))


def block_run(run: PrintRun, reason: str) -> None:
    """As `block_serials`, but in the database alone, because a run may have 100,000."""
    values = {"run": run.id, "reason": reason, "now": timezone.now()}
    for statement in (_BLOCK_RUN, _LIST_RUN_AS_BLOCKED):
        sql.rows(statement, **values)


def unblock_serials(registry: Registry, serials: Sequence[str], reason: str | None) -> int:
    """With no reason, it lifts every block, former owners' too. Returns how many serials lost one."""
    return len(_lift(registry, {registry.gtin + serial for serial in serials}, reason))


def block_lot(registry: Registry, lot: str, reason: str) -> int:
    """Returns how many registered serials that changed."""
    if not folded(lot):
        raise Invalid("lot", "A lot is more than spaces.")
    is_new = _block(registry, {lot_key(registry.gtin, folded(lot))}, reason)
    if _lot_blocks(registry).count() > MAX_BLOCKED_LOTS:
        raise Invalid("lot", f"A product has at most {MAX_BLOCKED_LOTS:,} blocked lots.")
    return _in_lot(registry, lot).exclude(blocked_reason=reason).count() if is_new else 0


def unblock_lot(registry: Registry, lot: str, reason: str | None) -> int:
    """With no reason, it lifts every block. Returns how many registered serials that freed."""
    blocked = standing_lot_blocks(registry).filter(lot=folded(lot))
    if not knows_lot(registry, lot):
        raise NotFound(f"The lot {lot!r} is not blocked, and no serial of this product is registered in it.")
    if not _lift(registry, {lot_key(registry.gtin, folded(lot))}, reason) or blocked.exists():
        return 0
    return sum(_in_lot(one, lot).filter(blocked_reason="").count() for one in registry.with_inherited())


def knows_lot(registry: Registry, lot: str) -> bool:
    """It is blocked, or has a registered serial."""
    return standing_lot_blocks(registry).filter(lot=folded(lot)).exists() or _in_lot(registry, lot).exists()


def _block(registry: Registry, keys: set[str], reason: str) -> set[str]:
    """Returns those that had no block for this reason."""
    now, owner = timezone.now(), registry.organization_id
    already = set(_standing(registry, keys).filter(reason=reason).values_list("key", flat=True))
    _standing(registry, keys).filter(reason=reason, event=0).update(at=now)
    rows = (SerialBlock(key=key, organization_id=owner, reason=reason, at=now) for key in keys)
    SerialBlock.objects.bulk_create(rows, ignore_conflicts=True)
    settle(registry, keys)
    return keys - already


def _lift(registry: Registry, keys: set[str], reason: str | None) -> set[str]:
    """Returns those that lost a block."""
    lifted = set[str]()
    for one in registry.with_inherited():
        rows = _standing(one, keys).filter(reason__in=[reason] if reason else BlockReason.values)
        lifted.update(rows.values_list("key", flat=True))
        rows.filter(event=0).delete()
        rows.update(is_lifted=True)
        settle(one, keys)
    return lifted


def settle(registry: Registry, keys: Collection[str]) -> None:
    """Make the rows that lists show, of these serials and lots, agree with the blocks that stand."""
    standing: dict[str, list[tuple[str, datetime]]] = {key: [] for key in keys}
    for key, reason, since in (
        _standing(registry, keys).order_by("at", "reason").values_list("key", "reason", "created_at")
    ):
        standing[key].append((reason, since))
    _settle_serials(registry, {key: found for key, found in standing.items() if not is_lot(key)})
    _settle_lots(registry, {lot_in(key): found for key, found in standing.items() if is_lot(key)})


def _settle_serials(registry: Registry, standing: Mapping[str, list[tuple[str, datetime]]]) -> None:
    serials = registry.serials().filter(key__in=standing)
    stored = dict(serials.values_list("key", "blocked_reason"))
    shown = {key: _shown(found) for key, found in standing.items() if found}
    freed = serials.filter(key__in=[key for key, reason in stored.items() if reason and key not in shown])
    freed.filter(is_issued=False, is_exempt=False).delete()
    freed.update(blocked_reason="", blocked_at=None)
    Serial.objects.bulk_create(
        (
            Serial(
                key=key,
                organization_id=registry.organization_id,
                is_issued=False,
                blocked_reason=reason,
                blocked_at=since,
            )
            for key, (reason, since) in shown.items()
            if reason != stored.get(key)
        ),
        update_conflicts=True,
        unique_fields=["key", "organization"],
        update_fields=["blocked_reason", "blocked_at"],
    )


def _settle_lots(registry: Registry, standing: Mapping[str, list[tuple[str, datetime]]]) -> None:
    if not standing:
        return
    _lot_blocks(registry).filter(lot__in=standing).delete()
    rows = []
    for lot, found in standing.items():
        if found:
            reason, since = _shown(found)
            others = sorted({other for other, _ in found} - {reason})
            same = {"gtin": registry.gtin, "organization_id": registry.organization_id}
            rows.append(LotBlock(lot=lot, reason=reason, blocked_at=since, other_reasons=others, **same))
    LotBlock.objects.bulk_create(rows)
    bans.renew_stamp(registry.gtin)


@transaction.atomic
def lift_for_staff(registry: Registry, serials: Sequence[str], lot: str) -> None:
    """Every block that this registry's organization has put on those serials and that lot."""
    catalog.find(registry.gtin, lock=True)
    keys = {lot_key(registry.gtin, folded(lot)), *(registry.gtin + serial for serial in serials)}
    if not _lift(registry, keys, None):
        raise NotFound("This organization has blocked none of those serials, and not that lot.")
    reviews.flag_product(registry.gtin)


def latest(registry: Registry) -> list[str]:
    """Its last few blocks, in words."""
    own = SerialBlock.objects.filter(organization=registry.organization_id, is_lifted=False)
    of_product = Q(key__startswith=registry.gtin) | Q(key__startswith=lot_key(registry.gtin, ""))
    rows = own.filter(of_product).order_by("-created_at", "key").values_list("key", "reason")[:_LATEST_NAMED]
    return [f"{f'lot {lot_in(key)}' if is_lot(key) else UnitKey(key).serial} as {why}" for key, why in rows]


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
    """The lot's registered serials, without those that are blocked."""
    unblocked = registry.serials().filter(is_issued=True, blocked_at=None)
    if registry.former_owners:
        unblocked = unblocked.exclude(Exists(_inherited(registry).filter(key=OuterRef("key"))))
    return unblocked.alias(folded=_FOLDED_LOT).exclude(folded__in=standing_lot_blocks(registry).values("lot"))


def _inherited(registry: Registry) -> QuerySet[Serial]:
    """The serials that former owners blocked."""
    theirs = Serial.objects.filter(organization__in=registry.former_owners, key__startswith=registry.gtin)
    return theirs.exclude(blocked_reason="")


def _shown(blocks: Sequence[tuple[str, datetime]]) -> tuple[str, datetime]:
    """The reason to list, and since when it has stood. `blocks` has the latest last."""
    reason = sorted((reason for reason, _ in blocks), key=lambda reason: reason != RECALLED)[-1]
    return reason, min(since for other, since in blocks if other == reason)


def _standing(registry: Registry, keys: Collection[str]) -> QuerySet[SerialBlock]:
    return SerialBlock.objects.filter(key__in=keys, organization=registry.organization_id, is_lifted=False)


def _lot_blocks(registry: Registry) -> QuerySet[LotBlock]:
    return LotBlock.objects.filter(gtin=registry.gtin, organization=registry.organization_id)


def _in_lot(registry: Registry, lot: str) -> QuerySet[Serial]:
    return registry.serials().alias(folded=_FOLDED_LOT).filter(folded=folded(lot))
