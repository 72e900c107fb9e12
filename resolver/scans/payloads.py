"""The verification payload of each tier. resolver.scans.schemas describes them."""

import time
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from closient.gs1.retail import read_as_upc_e
from orgs.callers import Caller, organization_name
from resolver.decisions import advice
from resolver.decisions.packs import BLANK
from resolver.decisions.policy import Registration
from resolver.decisions.rules import Finding
from resolver.decisions.sightings import CONSUMER_RANK, Event
from resolver.decisions.verdict import AUTHENTIC, Verdict
from resolver.scans import recording
from resolver.scans.inputs import UnitId


@lru_cache(maxsize=256)
def _iso(second: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(second))


def minimal(unit: UnitId, verdict: Verdict, now: float) -> dict[str, Any]:
    return {
        "verificationStatus": verdict.status,
        "gtin": unit.gtin,
        "serialNumber": unit.serial,
        "verifiedAt": _iso(int(now)),
        "recommendation": "proceed" if verdict.status == AUTHENTIC else "flag_for_review",
    }


def full(unit: UnitId, verdict: Verdict, now: float, reader: Caller) -> dict[str, Any]:
    payload = minimal(unit, verdict, now)
    payload["scanHistory"] = _history(verdict)
    payload["anomalies"] = [anomaly(finding) for finding in verdict.findings]
    if verdict.registration.owner == reader.organization_hex:
        payload["registration"] = registration(verdict.registration)
    return payload


def advised(unit: UnitId, verdict: Verdict, now: float, reader: Caller, zone: str) -> dict[str, Any]:
    reasons = advice.for_a_till(verdict, unit.pack, now, ZoneInfo(zone) if zone else advice.LAST_ZONE)
    if (other := read_as_upc_e(unit.gtin)) and advice.for_a_till(recording.look_up(other), BLANK, now):
        text = f"These digits may also be the UPC-E of {other}, and that product has a recall."
        reasons.append(advice.Reason("recall_possible", text))
    return {
        "decision": advice.decision(reasons),
        "reasons": [reason._asdict() for reason in reasons],
        "gtin": unit.key.gtin,
        "lot": unit.pack.lot or None,
        "expiry": unit.pack.expiry,
        "serial": unit.serial or None,
        "verification": full(unit, verdict, now, reader) if unit.serial else None,
    }


def registration(known: Registration) -> str:
    if known.is_issued:
        return "issued"
    return "not_issued" if known.has_serials or known.policy.registry_complete else "no_registry"


def anomaly(finding: Finding) -> dict[str, Any]:
    prior = _prior_event(finding.prior) if finding.prior else None
    reason = {"reason": finding.reason} if finding.reason else {}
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
