"""Each GTIN's recalls and blocked lots, which a worker keeps for as long as their stamp stands."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from resolver.decisions.withdrawals import Block, Scope, Withdrawals
from resolver.models import LotBlock, Recall, RecallStatus, WithdrawalStamp

MOST_KEPT = 10_000

_kept: dict[str, Withdrawals] = {}


def renew_stamp(gtin: str) -> None:
    """Call it in the transaction of the change. It also makes the GTIN's writers take turns."""
    WithdrawalStamp.objects.bulk_create(
        [WithdrawalStamp(gtin=gtin)], update_conflicts=True, unique_fields=["gtin"], update_fields=["stamp"]
    )


def of(stamps: Mapping[str, str]) -> dict[str, Withdrawals]:
    """By GTIN, like the stamps. What is loaded is at least as new as its stamp, which was read first."""
    found = {gtin: kept for gtin, stamp in stamps.items() if (kept := _kept.get(stamp))}
    missing = stamps.keys() - found.keys()
    if missing:
        found |= _load(missing)
        if len(_kept) > MOST_KEPT:
            _kept.clear()
        _kept.update({stamps[gtin]: found[gtin] for gtin in missing})
    return found


def _load(gtins: Collection[str]) -> dict[str, Withdrawals]:
    recalls: dict[str, list[Scope]] = defaultdict(list)
    ongoing = Recall.objects.filter(gtin__in=gtins, status=RecallStatus.ONGOING)
    for row in ongoing.values_list("gtin", "id", "title", "lots", "expiry_from", "expiry_to"):
        recalls[row[0]].append(Scope.of(*row[1:]))
    lots: dict[str, dict[str, dict[str, Block]]] = defaultdict(dict)
    for block in LotBlock.objects.filter(gtin__in=gtins):
        owners = lots[block.gtin].setdefault(block.organization_id.hex, {})
        owners[block.lot] = Block(block.reason, block.blocked_at.timestamp())
    return {gtin: Withdrawals(recalls[gtin], lots[gtin]) for gtin in gtins}
