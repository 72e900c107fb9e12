"""Reads each GTIN's recalls and blocked lots, which a worker keeps for as long as their stamp stands."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from resolver.decisions.bans import RECALLED, Ban, RecallText, Scope
from resolver.models import LotBlock, Recall, RecallStatus, WithdrawalStamp

MOST_KEPT = 10_000
# Of a recall's text, for people to read.
MOST_LOTS_TOLD = 300


class ProductBans(NamedTuple):
    stamp: str
    recalls: tuple[Ban, ...]
    # By the hex id of the owner that blocked them.
    blocked_lots: Mapping[str, list[Ban]]

    def standing(self, owners: Collection[str]) -> tuple[Ban, ...]:
        if not self.blocked_lots:
            return self.recalls
        return (*(ban for owner in owners for ban in self.blocked_lots.get(owner, ())), *self.recalls)


# By GTIN, so that each change replaces what was kept before it.
_kept: dict[str, ProductBans] = {}


def renew_stamp(gtin: str) -> None:
    """Call it in the transaction of the change. It also makes the GTIN's writers take turns."""
    WithdrawalStamp.objects.bulk_create(
        [WithdrawalStamp(gtin=gtin)], update_conflicts=True, unique_fields=["gtin"], update_fields=["stamp"]
    )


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
    times: dict[tuple[str, str, str], dict[str, float]] = defaultdict(dict)
    for block in LotBlock.objects.filter(gtin__in=gtins):
        for reason in (block.reason, *block.other_reasons):
            times[block.gtin, block.organization_id.hex, reason][block.lot] = block.blocked_at.timestamp()
    found: dict[str, dict[str, list[Ban]]] = defaultdict(dict)
    # The first is the one that a reply names, and a recall must not hide another reason.
    for (gtin, owner, reason), lots in sorted(
        times.items(), key=lambda item: (item[0][2] == RECALLED, item[0])
    ):
        found[gtin].setdefault(owner, []).append(Ban(reason, Scope(lots), blocked_at=lots))
    return found
