"""What a verify call means for each kind of caller."""

import time
from collections.abc import Callable, Mapping
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse

from closient.lib.web.errors import Forbidden
from closient.lib.web.replies import add_reply_headers, json_reply
from orgs import addresses, auth, limits
from orgs.callers import Caller
from orgs.models import Role
from resolver.decisions.sightings import Sighting
from resolver.decisions.verdict import AUTHENTIC, Verdict
from resolver.goods.containers.keys import SSCC
from resolver.scans import containers, inputs, payloads, recording
from resolver.scans.checks import Check, Pending
from resolver.scans.inputs import UnitId, Unusable
from resolver.scans.shops.placing import placed

SHOPPER_LIMIT = limits.Limit("shopper", 60, limits.HOUR)

RECORDED = "X-Closient-Recorded"

Payload = dict[str, Any]


def verify(request: HttpRequest, query: Mapping[str, str], unit: UnitId) -> Pending:
    """Raises Unusable or Forbidden, before anything is counted."""
    caller, now = auth.caller_of(request), time.time()
    check = _check_of(request, query, unit.with_pack(query), caller, now)

    def payload(verdict: Verdict) -> Payload:
        return payloads.full(unit, verdict, now, caller) if caller else payloads.minimal(unit, verdict, now)

    return Pending(check, lambda: _reply(check, payload))


def advise(request: HttpRequest, query: Mapping[str, str], caller: Caller | None = None) -> Pending:
    """The till's one call, for any product code. It raises as `verify` does, and Unauthorized."""
    asker, now = caller or auth.require_caller(request), time.time()
    unit = UnitId.from_code(query.get("code"), needs_serial=False).with_pack(query)
    check = _check_of(request, query, unit, asker, now)
    check.doubts_scanner = True

    def payload(verdict: Verdict) -> Payload:
        return payloads.advised(unit, verdict, now, asker, check.scan.zone)

    return Pending(check, lambda: _reply(check, payload))


def _check_of(
    request: HttpRequest, query: Mapping[str, str], unit: UnitId, caller: Caller | None, now: float
) -> Check:
    allowance = allowance_of(request, caller)
    if caller:
        scan = inputs.retail_sighting(unit, query, caller, now)
        # The contract's plain call is a look-up for a key that may not record, even if it has a shop.
        is_at_a_shop = inputs.location(query) or (caller.shop and _is_a_till(caller))
        record = inputs.wants_recording(query) and bool(is_at_a_shop)
        add_reply_headers(request, {RECORDED: "false"})
    else:
        scan, record = inputs.shopper_sighting(unit, query, allowance.who, now), True
    record = record and request.method != "HEAD" and bool(unit.serial)
    if record and caller:
        require_till(caller, " To look the unit up, add record=false.")
    return Check(request, scan, allowance, is_recorded=record)


def _reply(check: Check, payload: Callable[[Verdict], Payload]) -> HttpResponse:
    if isinstance(check.outcome, Unusable):
        return json_reply(check.outcome.payload, 422)
    if check.outcome is None:
        assert check.allowance
        return limits.refusal(check.request, check.allowance.limit).reply()
    is_a_tills = check.is_recorded and check.scan.retailer
    return json_reply(payload(check.outcome), headers={RECORDED: "true"} if is_a_tills else None)


def allowance_of(request: HttpRequest, caller: Caller | None) -> limits.Allowance:
    if caller:
        return limits.Allowance(limits.for_key(caller.key), caller.key.digest)
    return limits.Allowance(SHOPPER_LIMIT, addresses.pseudonym(request))


def _is_a_till(caller: Caller) -> bool:
    return caller.organization.is_retailer and caller.has_role(Role.EDITOR)


def require_till(caller: Caller, advice: str = "") -> None:
    if not _is_a_till(caller):
        raise Forbidden(f"Only a retailer's manager or editor key records retailer scans.{advice}")


def verify_batch(caller: Caller, items: list[Any], batch_id: UUID | None = None) -> list[Payload]:
    require_till(caller)
    # A whole microsecond, or two neighbours could round to the same one.
    now = round(time.time(), 6)
    results: dict[int, Payload] = {}
    accepted: list[tuple[int, UnitId | None, Sighting]] = []
    for index, item in enumerate(items):
        try:
            # Items with no time of their own happened in the order of the list.
            accepted.append((index, *inputs.batch_item(item, caller, now + index / 1e6)))
        except Unusable as refusal:
            results[index] = refusal.payload
    recorded = containers.record_with_contents(
        placed([s._replace(batch_id=batch_id) for _, _, s in accepted])
    )
    for (index, unit, scan), (outcome, inside) in zip(accepted, recorded, strict=True):
        if isinstance(outcome, Unusable):
            results[index] = outcome.payload
            continue
        own = (
            payloads.full(unit, outcome, now, caller)
            if unit and outcome
            else {"sscc": scan.key.removeprefix(SSCC)}
        )
        results[index] = own if inside is None else _with_contents(own, inside)
    return [results[index] for index in range(len(items))]


def _with_contents(own: Payload, inside: list[recording.Outcome]) -> Payload:
    """Counts only, and never the serials."""
    flagged = sum(isinstance(outcome, Unusable) or outcome.status != AUTHENTIC for outcome in inside)
    recommendation = "flag_for_review" if flagged else own.get("recommendation", "proceed")
    return own | {"recommendation": recommendation, "units": len(inside), "flaggedUnits": flagged}
