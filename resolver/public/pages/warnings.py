"""What a shopper's page says about the unit, recalls and dates, before anything else."""

import time
from typing import Any

from closient.gs1 import ScannedCode
from resolver.decisions import advice
from resolver.decisions.packs import Pack
from resolver.decisions.verdict import Verdict
from resolver.decisions.withdrawals import RECALLED
from resolver.models import Recall
from resolver.scans import recording, visits

MOST_RECALLS, MOST_LOTS = 10, 300


def of(code: ScannedCode, verdict: Verdict | None) -> dict[str, Any]:
    """Recalls and dates are told even with no verdict, as past the limit: they say nothing of the unit."""
    pack, now = Pack.of(code), time.time()
    is_checked = verdict is not None
    verdict = visits.with_lookalike(verdict, code) if verdict else recording.look_up(code.gtin, pack)
    context = about(verdict, pack, now)
    is_blocked = any(block.reason != RECALLED for block in verdict.registration.blocks_of(pack))
    is_blocked |= bool(context["warnings"] & {*advice.STOPPING} - {"expired"}) and not context["is_recalled"]
    return context | {
        "status": verdict.status if is_checked else None,
        "flagged": bool(verdict.evidence) or is_blocked,
        "has_case": bool(verdict.evidence),
    }


def about(verdict: Verdict, pack: Pack, now: float) -> dict[str, Any]:
    known, types = verdict.registration, {reason.type for reason in advice.for_a_shopper(verdict, pack, now)}
    certain = known.withdrawals.covering(known.lots_of(pack), known.dates_of(pack))
    is_recalled = bool(certain) or any(block.reason == RECALLED for block in known.blocks_of(pack))
    context = {"warnings": types, "pack": pack, "is_recalled": is_recalled}
    if is_recalled:
        return context | _recalls([scope.id for scope in certain], [])
    doubtful = advice.doubtful_recalls(pack, advice.unregistered(known))
    lots = advice.doubtful_lots(pack, advice.unregistered(known))
    return context | _recalls([scope.id for scope in doubtful], lots)


def _recalls(ids: list[Any], blocked_lots: list[str]) -> dict[str, Any]:
    """Long lists are cut, and the page says so."""
    recalls = list(Recall.objects.filter(pk__in=ids[:MOST_RECALLS])) if ids else []
    return {
        "recalls": [(recall, recall.lots[:MOST_LOTS], len(recall.lots[MOST_LOTS:])) for recall in recalls],
        "more_recalls": len(ids[MOST_RECALLS:]),
        "blocked_lots": sorted(blocked_lots)[:MOST_LOTS],
        "more_blocked_lots": len(blocked_lots[MOST_LOTS:]),
    }
