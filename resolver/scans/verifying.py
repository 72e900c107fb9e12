"""What a verify call means for each kind of caller."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from django.http import HttpRequest

from closient.web.errors import Forbidden
from orgs import addresses, limits
from orgs.auth import optional_caller
from orgs.callers import Caller
from orgs.models import Role
from resolver.cases import harvests
from resolver.scans import inputs, payloads, recording
from resolver.scans.inputs import UnitId, Unusable
from resolver.verdicts.rules import HARVEST_SERIALS
from resolver.verdicts.sightings import Sighting
from resolver.verdicts.verdict import Verdict

SHOPPER_LIMIT = limits.Limit("shopper", 60, limits.HOUR)

Payload = dict[str, Any]


def verify(request: HttpRequest, query: Mapping[str, str], read_unit: Callable[[], UnitId]) -> Payload:
    """The unit is read only after the call is counted, so a refused code uses up the limit too."""
    may_record = request.method == "GET"
    if caller := optional_caller(request):
        return _for_key(caller, read_unit(), query, may_record)
    shopper = addresses.pseudonym(request)
    calls = limits.enforce(request, SHOPPER_LIMIT, shopper)
    unit, now = read_unit(), time.time()
    scan = inputs.shopper_sighting(unit, query, shopper, now)
    verdict = record_shopper(scan, calls) if may_record else recording.look_up(unit.key)
    return payloads.minimal(unit, verdict, now)


def record_shopper(scan: Sighting, calls_this_hour: int) -> Verdict:
    verdict = recording.record_one(scan)
    # Half, because a run may have begun in the limiter's last window.
    if calls_this_hour >= HARVEST_SERIALS // 2:
        harvests.check(scan, verdict.registration.owner)
    return verdict


def _for_key(caller: Caller, unit: UnitId, query: Mapping[str, str], may_record: bool) -> Payload:
    now = time.time()
    scan = inputs.retail_sighting(unit, query, caller, now)
    if inputs.wants_recording(query) and may_record and (scan.gln or scan.lat is not None):
        require_till(caller, " To look the unit up, add record=false.")
        verdict = recording.record_one(scan)
    else:
        verdict = recording.look_up(unit.key)
    return payloads.full(unit, verdict, now, caller)


def require_till(caller: Caller, advice: str = "") -> None:
    if not (caller.organization.is_retailer and caller.has_role(Role.EDITOR)):
        raise Forbidden(f"Only a retailer's manager or editor key records retailer scans.{advice}")


def verify_batch(caller: Caller, items: list[Any]) -> list[Payload]:
    require_till(caller)
    now = time.time()
    results: dict[int, Payload] = {}
    accepted: list[tuple[int, UnitId, Sighting]] = []
    for index, item in enumerate(items):
        try:
            unit = UnitId.from_item(item)
            # Items with no time of their own happened in the order of the list.
            accepted.append((index, unit, inputs.retail_sighting(unit, item, caller, now + index / 1e6)))
        except Unusable as refusal:
            results[index] = refusal.payload
    outcomes = recording.record([scan for _, _, scan in accepted])
    for (index, unit, _), outcome in zip(accepted, outcomes, strict=True):
        results[index] = (
            outcome.payload if isinstance(outcome, Unusable) else payloads.full(unit, outcome, now, caller)
        )
    return [results[index] for index in range(len(items))]
