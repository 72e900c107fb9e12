"""Reads each GTIN's recalls and blocked lots, which a worker keeps for as long as their stamp stands."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from math import inf
from typing import NamedTuple

from django.db.models import Q

from products.models import Product
from resolver.decisions.bans import RECALLED, Ban, RecallText, Scope
from resolver.decisions.keys import gtin_of, lot_in, lot_key
from resolver.models import Recall, RecallStatus, SerialBlock, WithdrawalStamp

MOST_KEPT = 10_000
# Of a recall's text, for people to read.
MOST_LOTS_TOLD = 300


class ProductBans(NamedTuple):
    stamp: str
    recalls: tuple[Ban, ...]
    # By the hex id of the organization that blocked them.
    blocked_lots: Mapping[str, list[Ban]]

    def standing(self, owners: Collection[str]) -> tuple[Ban, ...]:
        if not self.blocked_lots:
            return self.recalls
        return (*(ban for owner in owners for ban in self.blocked_lots.get(owner, ())), *self.recalls)

    def of_others(self, owners: Collection[str]) -> Mapping[str, list[Ban]]:
        """What others have blocked counts only for themselves."""
        return {sender: bans for sender, bans in self.blocked_lots.items() if sender not in owners}


# By GTIN, so that each change replaces what was kept before it.
_kept: dict[str, ProductBans] = {}


def renew_stamp(gtin: str) -> None:
    """Call it in the transaction of the change. It also makes the GTIN's writers take turns."""
    WithdrawalStamp.objects.bulk_create(
        [WithdrawalStamp(gtin=gtin)], update_conflicts=True, unique_fields=["gtin"], update_fields=["stamp"]
    )


def take_turns(gtins: Collection[str]) -> None:
    """Wait for these GTINs' other writers, and hold them off until the transaction ends."""
    if gtins:
        list(
            Product.objects.filter(gtin__in=gtins)
            .order_by("gtin")
            .select_for_update(no_key=True)
            .values_list("pk")
        )
        for gtin in sorted(gtins):
            renew_stamp(gtin)


def of(stamps: Mapping[str, str]) -> dict[str, ProductBans]:
    """By GTIN, like the stamps. What is loaded is at least as new as its stamp, which was read first."""
    found = {
        gtin: kept for gtin, stamp in stamps.items() if (kept := _kept.get(gtin)) and kept.stamp == stamp
    }
    if missing := stamps.keys() - found.keys():
        recalls, lots = _recalls(missing), _blocked_lots(missing)
        loaded = {gtin: ProductBans(stamps[gtin], tuple(recalls[gtin]), lots[gtin]) for gtin in missing}
        if len(_kept) > MOST_KEPT:
            _kept.clear()
        _kept.update(loaded)
        found |= loaded
    return found


def _recalls(gtins: Collection[str]) -> dict[str, list[Ban]]:
    found = defaultdict(list)
    for recall in Recall.objects.filter(gtin__in=gtins, status=RecallStatus.ONGOING):
        text = RecallText(
            recall.title,
            recall.description,
            recall.hazard,
            recall.remedy,
            recall.public_url,
            recall.expiry_from,
            recall.expiry_to,
            recall.lots[:MOST_LOTS_TOLD],
            len(recall.lots[MOST_LOTS_TOLD:]),
        )
        found[recall.gtin].append(
            Ban(RECALLED, Scope.of(recall.lots, recall.expiry_from, recall.expiry_to), text)
        )
    return found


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
        ban = Ban(reason, Scope(lots), blocked_at=lots, suspect_after=inf if is_from_an_event else 0)
        found[gtin].setdefault(sender, []).append(ban)
    return found
