"""Turns a verdict into what a shopper's page says before anything else."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from closient.gs1 import ScannedCode
from resolver.decisions.bans import RECALLED, Ban
from resolver.decisions.facts import Finding
from resolver.decisions.hidden_codes import FIRST_CHECK
from resolver.decisions.packs import Pack, expiring
from resolver.decisions.reasons import outranks_a_hidden_code
from resolver.scans.authenticating import Outcome
from resolver.scans.visits import Visit

MOST_RECALLS, MOST_LOTS = 10, 300


def of(code: ScannedCode, visit: Visit, outcome: Outcome | None = None) -> dict[str, Any]:
    verdict = visit.verdict
    certain = [ban for finding in verdict.anomalies for ban in finding.bans if ban.reason == RECALLED]
    doubtful = [
        ban for finding in verdict.reasons if finding.type == "recall_possible" for ban in finding.bans
    ]
    pack, known = Pack.of(code), verdict.registration
    anomalies = verdict.anomalies
    if outcome and outcome.checks:
        pack = pack._replace(dates=pack.dates + expiring(known.expiry, known.best_before))
    if outcome and outcome.result == FIRST_CHECK:
        anomalies = list(filter(outranks_a_hidden_code, anomalies))
    return {
        "outcome": outcome,
        "first_checked_at": outcome
        and outcome.checks
        and datetime.fromtimestamp(outcome.checks.first_at, UTC),
        "status": verdict.status if code.serial and visit.is_checked else None,
        "warnings": {finding.type for finding in verdict.reasons},
        "pack": pack,
        "is_recalled": bool(certain),
        "flagged": not all(map(_is_only_a_recall, anomalies)),
        **_recalls(certain or doubtful),
    }


def _is_only_a_recall(anomaly: Finding) -> bool:
    return (
        bool(anomaly.bans) and not anomaly.is_borrowed and all(ban.reason == RECALLED for ban in anomaly.bans)
    )


def _recalls(bans: Sequence[Ban]) -> dict[str, Any]:
    """Long lists are cut, and the page says so."""
    recalls = [ban.recall for ban in bans if ban.recall]
    lots = sorted({lot for ban in bans if not ban.recall for lot in ban.scope.lots.exact})
    return {
        "recalls": recalls[:MOST_RECALLS],
        "more_recalls": len(recalls[MOST_RECALLS:]),
        "blocked_lots": lots[:MOST_LOTS],
        "more_blocked_lots": len(lots[MOST_LOTS:]),
    }
