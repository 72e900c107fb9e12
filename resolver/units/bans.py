"""Reads each GTIN's recalls, notices and blocked lots, which a worker keeps while their stamp stands."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from math import inf
from typing import Generic, NamedTuple, TypeVar

from django.db.models import Q

from products.models import Product
from resolver.decisions.bans import NO_CAUTIONS, RECALLED, Ban, Cautions
from resolver.decisions.families import family_of
from resolver.decisions.keys import gtin_of, lot_in, lot_key
from resolver.decisions.lots.matching import Lots
from resolver.decisions.lots.scope import Scope
from resolver.models import SerialBlock, WithdrawalStamp
from resolver.units import recalls
from resolver.units.recalls import FamilyRecalls

MOST_KEPT = 10_000

Value = TypeVar("Value")


class ProductBans(NamedTuple):
    gtin: str
    family: FamilyRecalls
    # By the hex id of the organization that blocked them.
    blocked_lots: Mapping[str, list[Ban]]

    def standing(self, owners: Collection[str]) -> tuple[Ban, ...]:
        blocks = (ban for owner in owners for ban in self.blocked_lots.get(owner, ()))
        return (*blocks, *self.family.public.get(self.gtin, ()))

    def cautions(self, owners: Collection[str]) -> Cautions:
        """What others have blocked counts only for themselves."""
        own = self.family.private
        for sender in self.blocked_lots.keys() - owners:
            own = own | {sender: self.blocked_lots[sender] + own.get(sender, [])}
        relatives = [ban for gtin, bans in self.family.public.items() if gtin != self.gtin for ban in bans]
        found = Cautions(own, relatives, self.family.notices)
        return found if any(found) else NO_CAUTIONS


class _Kept(Generic[Value]):
    """Each change replaces what was kept before it."""

    def __init__(self, load: Callable[[Collection[str]], Mapping[str, Value]]) -> None:
        self.load = load
        self.values: dict[str, tuple[str, Value]] = {}

    def get(self, stamps: Mapping[str, str]) -> dict[str, Value]:
        """What is loaded is at least as new as its stamp, which was read first."""
        found = {}
        for key, stamp in stamps.items():
            kept = self.values.get(key)
            if kept and kept[0] == stamp:
                found[key] = kept[1]
        if missing := stamps.keys() - found.keys():
            loaded = self.load(missing)
            if len(self.values) > MOST_KEPT:
                self.values.clear()
            for key in missing:
                found[key] = loaded[key]
                self.values[key] = stamps[key], loaded[key]
        return found


def renew_stamps(families: Collection[str]) -> None:
    """Call it in the transaction of the change. It also makes each family's writers take turns."""
    WithdrawalStamp.objects.bulk_create(
        [WithdrawalStamp(family=family) for family in sorted(set(families))],
        update_conflicts=True,
        unique_fields=["family"],
        update_fields=["stamp"],
    )


def renew_stamp(gtin: str) -> None:
    renew_stamps([family_of(gtin)])


def take_turns(gtins: Collection[str]) -> None:
    """Wait for these GTINs' other writers, and hold them off until the transaction ends."""
    if gtins:
        list(
            Product.objects.filter(gtin__in=gtins)
            .order_by("gtin")
            .select_for_update(no_key=True)
            .values_list("pk")
        )
        renew_stamps([family_of(gtin) for gtin in gtins])


def of(families: Mapping[str, str], stamps: Mapping[str, str]) -> dict[str, ProductBans]:
    """For those GTINs whose family has a stamp. `families` is by GTIN, and `stamps` by family."""
    by_gtin = {gtin: stamps[family] for gtin, family in families.items() if family in stamps}
    recalled, blocked = _recalls.get(stamps), _blocks.get(by_gtin)
    return {gtin: ProductBans(gtin, recalled[families[gtin]], blocked[gtin]) for gtin in by_gtin}


def _blocked_lots(gtins: Collection[str]) -> dict[str, dict[str, list[Ban]]]:
    of_lots = Q(*(Q(key__startswith=lot_key(gtin, "")) for gtin in gtins), _connector=Q.OR)
    times: dict[tuple[bool, str, str, str, bool], dict[str, float]] = defaultdict(dict)
    for block in SerialBlock.objects.filter(of_lots, is_lifted=False).order_by("-created_at"):
        # Sorted by this, the first is the one that a reply names. A recall must not hide another reason.
        which = (
            block.reason == RECALLED,
            gtin_of(block.key),
            block.organization_id.hex,
            block.reason,
            bool(block.event),
        )
        times[which][lot_in(block.key)] = block.created_at.timestamp()
    found: dict[str, dict[str, list[Ban]]] = defaultdict(dict)
    for (_, gtin, sender, reason, is_from_an_event), lots in sorted(times.items()):
        # What an event says of a whole lot is no evidence against one of its units.
        ban = Ban(reason, Scope(Lots(lots)), blocked_at=lots, suspect_after=inf if is_from_an_event else 0)
        found[gtin].setdefault(sender, []).append(ban)
    return found


_recalls, _blocks = _Kept(recalls.of_families), _Kept(_blocked_lots)
