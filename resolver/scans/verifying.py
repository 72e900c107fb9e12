"""What a verify call means for each kind of caller."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from django.http import HttpRequest

from closient.web.errors import Forbidden
from orgs import addresses, auth, limits
from orgs.callers import Caller
from orgs.models import Role
from resolver.cases import harvests
from resolver.scans import inputs, payloads, recording
from resolver.scans.inputs import UnitId, Unusable
from resolver.verdicts.sightings import Sighting
from resolver.verdicts.verdict import Verdict

SHOPPER_LIMIT = limits.Limit("shopper", 60, limits.HOUR)

Payload = dict[str, Any]

_look_up = limits.Limited(recording.look_up_all)
_record = limits.Limited(recording.record_each)


def verify(request: HttpRequest, query: Mapping[str, str], read_unit: Callable[[], UnitId]) -> Payload:
    caller, now = auth.caller_of(request), time.time()
    limit = limits.for_key(caller.key) if caller else SHOPPER_LIMIT
    who = caller.key.digest if caller else addresses.pseudonym(request)
    try:
        unit = read_unit()
        if caller:
            scan = inputs.retail_sighting(unit, query, caller, now)
            record = inputs.wants_recording(query) and bool(scan.gln or scan.lat is not None)
        else:
            scan, record = inputs.shopper_sighting(unit, query, who, now), True
        if (record := record and request.method == "GET") and caller:
            require_till(caller, " To look the unit up, add record=false.")
    except (Unusable, Forbidden):
        limits.enforce(request, limit, who)  # A refused call uses up the limit too.
        raise
    verdict = check(request, limit, who, scan, record=record)
    if verdict is None:
        raise limits.refusal(request, limit)
    return payloads.full(unit, verdict, now, caller) if caller else payloads.minimal(unit, verdict, now)


def check(
    request: HttpRequest, limit: limits.Limit, who: str, scan: Sighting, *, record: bool
) -> Verdict | None:
    """Count the call and judge the unit, with this scan recorded if asked. None past the limit."""
    if not record:
        return _look_up(request, limit, who, scan.key)[1]
    calls, outcome = _record(request, limit, who, scan)
    if isinstance(outcome, Unusable):
        raise outcome
    if outcome and scan.shopper:
        harvests.check(scan, outcome.registration.owner, calls)
    return outcome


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
