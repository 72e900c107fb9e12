"""The verification payload of each tier. resolver.scans.schemas describes them."""

import time
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from closient.lib.web.ids import short
from orgs.callers import Caller, organization_name
from resolver.decisions.bans import RecallText
from resolver.decisions.contents import Group, Summary
from resolver.decisions.facts import Finding
from resolver.decisions.keys import UnitKey, shown
from resolver.decisions.policy import Registration
from resolver.decisions.reasons import AUTHENTIC, REASONS, SELL, STOP
from resolver.decisions.sightings import CONSUMER_RANK, Event
from resolver.decisions.verdict import Verdict
from resolver.scans.inputs import UnitId

MOST_RECALLS, MOST_LOTS = 10, 50
_RECOMMENDATIONS = {True: "proceed", False: "flag_for_review"}


@lru_cache(maxsize=256)
def _iso(second: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(second))


def minimal(unit: UnitId, verdict: Verdict, now: float) -> dict[str, Any]:
    return {
        "verificationStatus": verdict.status,
        "gtin": unit.gtin,
        "serialNumber": unit.serial,
        "verifiedAt": _iso(int(now)),
        "recommendation": _RECOMMENDATIONS[verdict.status == AUTHENTIC],
    }


def full(
    unit: UnitId, verdict: Verdict, now: float, reader: Caller, contents: Summary | None = None
) -> dict[str, Any]:
    payload = minimal(unit, verdict, now)
    payload["scanHistory"] = _history(verdict)
    payload["anomalies"] = [anomaly(finding) for finding in verdict.anomalies]
    payload["decision"], payload["reasons"] = verdict.decision, _reasons(verdict.reasons)
    if verdict.registration.owner == reader.organization_hex:
        payload["registration"] = registration(verdict.registration)
    return payload | of_contents(contents) if contents else payload


def of_contents(summary: Summary) -> dict[str, Any]:
    """What a container's result has beside its own verification, or in place of it."""
    return {
        "recommendation": _RECOMMENDATIONS[summary.may_proceed],
        "decision": summary.decision,
        "reasons": sorted([*_reasons(summary.reasons), *map(_group, summary.groups)], key=_is_no_stop),
        "units": summary.units,
        "flaggedUnits": summary.flagged_units,
    }


def _group(group: Group) -> dict[str, Any]:
    where = f"GTIN {group.gtin}{f', lot {group.lot}' if group.lot else ''}"
    what = f"{group.units:,} unit{'s' * (group.units != 1)}" if group.units else "A case"
    return {
        "type": group.finding.type,
        "description": f"{what} of {where}. {group.finding.description}",
        "gtin": group.gtin,
        "lot": group.lot or None,
        "units": group.units,
        "cases": [shown(key) for key in group.cases],
        **_details(group.finding),
    }


def _is_no_stop(reason: dict[str, Any]) -> bool:
    return reason["type"] not in REASONS or REASONS[reason["type"]].gravity != STOP


def refusal(verdict: Verdict) -> dict[str, Any]:
    return {"error": "scanner_fault", "detail": verdict.scanner_fault}


def _reasons(findings: Sequence[Finding]) -> list[dict[str, Any]]:
    return [{"type": one.type, "description": one.description, **_details(one)} for one in findings]


def _details(finding: Finding) -> dict[str, Any]:
    """What a cashier needs in order to compare the pack with a recall or a notice."""
    details: dict[str, Any] = {}
    if recalls := [(ban.gtin, ban.recall) for ban in finding.bans if ban.recall]:
        details["recalls"] = [_recall(*one) for one in recalls[:MOST_RECALLS]]
        details["more_recalls"] = len(recalls[MOST_RECALLS:])
    if finding.type == "recall_possible":
        blocked = sorted({lot for ban in finding.bans if not ban.recall for lot in ban.scope.lots.exact})
        details |= {"blocked_lots": blocked[:MOST_LOTS]} if blocked else {}
    if finding.notices:
        details["notices"] = [one._asdict() | {"id": short(one.id)} for one in finding.notices[:MOST_RECALLS]]
    return details


def _recall(gtin: str, text: RecallText) -> dict[str, Any]:
    told = ("title", "hazard", "remedy", "recall_date", "expiry_from", "expiry_to", "match")
    return {
        "id": short(text.id),
        "gtin": gtin,
        **{name: getattr(text, name) for name in told},
        "lots": text.lots[:MOST_LOTS],
        "lots_read_as": text.lots_read_as[:MOST_LOTS],
        "more_lots": max(text.lot_count - MOST_LOTS, 0),
    }


def of_a_lot(unit: UnitId, verdict: Verdict, now: float, reader: Caller) -> dict[str, Any]:
    """A batch's result for a code with no serial."""
    payload = full(unit, verdict, now, reader) | {"lot": unit.pack.lot or None, "expiry": unit.pack.expiry}
    payload.pop("registration", None)
    return payload | {"recommendation": _RECOMMENDATIONS[verdict.decision == SELL]}


def advised(
    unit: UnitId, verdict: Verdict | None, now: float, reader: Caller, contents: Summary | None
) -> dict[str, Any]:
    """An SSCC has contents and no verdict of its own."""
    payload: dict[str, Any] = (
        {"decision": verdict.decision, "reasons": _reasons(verdict.reasons)} if verdict else {}
    )
    payload |= {
        "gtin": unit.gtin and UnitKey.of(unit.gtin),
        "lot": unit.pack.lot or None,
        "expiry": unit.pack.expiry,
        "serial": unit.serial or None,
        "verification": full(unit, verdict, now, reader, contents) if verdict and unit.serial else None,
    }
    if contents:
        payload |= {"sscc": unit.sscc or None, **of_contents(contents)}
    return payload


def registration(known: Registration) -> str:
    if known.is_issued:
        return "issued"
    return "not_issued" if known.has_serials or known.policy.registry_complete else "no_registry"


def anomaly(finding: Finding) -> dict[str, Any]:
    prior = _prior_event(finding.prior) if finding.prior else None
    reason = {"reason": finding.bans[0].reason} if finding.type == "blocked_serial" else {}
    return {"type": finding.type, "description": finding.description, "priorEvent": prior, **reason}


def _history(verdict: Verdict) -> dict[str, Any] | None:
    if verdict.first_seen is None:
        return None
    return {
        "totalScans": verdict.total_scans,
        "retailerScans": verdict.retailer_scans,
        "consumerScans": verdict.consumer_scans,
        "distinctRetailLocations": verdict.retail_places,
        "firstSeen": _iso(int(verdict.first_seen)),
    }


def _prior_event(event: Event) -> dict[str, str]:
    location = f"GLN:{event.gln}" if event.gln else ""
    if event.lat is not None:
        location = f"{event.lat:z.4f},{event.lon:z.4f}"
    retailer = "" if event.rank == CONSUMER_RANK else organization_name(event.who)
    return {"location": location, "retailer": retailer, "scannedAt": _iso(int(event.at))}
