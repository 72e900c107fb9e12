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
from resolver.decisions.chain.tracing import MOVING
from resolver.decisions.sightings import Sighting
from resolver.scans import goods_in, inputs, payloads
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

    def payload() -> Payload:
        assert check.verdict
        if caller is None:
            return payloads.minimal(unit, check.verdict, now)
        return payloads.full(unit, check.verdict, now, caller, check.contents)

    return Pending(check, lambda: _reply(check, payload, refuses_slips=check.is_recorded))


def advise(request: HttpRequest, query: Mapping[str, str], unit: UnitId, caller: Caller) -> Pending:
    """The till's one call, for any product code or an SSCC. It raises as `verify` does."""
    unit, now = unit.with_pack(query), time.time()
    check = _check_of(request, query, unit, caller, now)

    def payload() -> Payload:
        return payloads.advised(unit, check.verdict, now, caller, check.contents)

    return Pending(check, lambda: _reply(check, payload, refuses_slips=caller.organization.is_retailer))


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
        scan, record = (
            inputs.shopper_sighting(unit, query, allowance.who, now, addresses.country(request)),
            True,
        )
    # A pallet is not sold, so with no other kind it is only looked into.
    record = record and request.method != "HEAD" and not (unit.sscc and scan.kind not in MOVING)
    if not (unit.serial or unit.sscc):
        # Any key may ask about a plain barcode at a shop.
        record = record and caller is not None and _is_a_till(caller)
    if record and caller:
        require_till(caller, " To look the unit up, add record=false.")
    return Check(request, scan, allowance, is_recorded=record)


def _reply(check: Check, payload: Callable[[], Payload], *, refuses_slips: bool) -> HttpResponse:
    if not check.is_allowed:
        assert check.allowance
        return limits.refusal(check.request, check.allowance.limit).reply()
    if refuses_slips and check.verdict and check.verdict.scanner_fault:
        return json_reply(payloads.refusal(check.verdict), 422)
    is_a_tills = check.is_recorded and check.scan.retailer
    return json_reply(payload(), headers={RECORDED: "true"} if is_a_tills else None)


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
    # Round to a microsecond first, so that the items' times stay distinct when they are stored.
    now = round(time.time(), 6)
    results: dict[int, Payload] = {}
    accepted: list[tuple[int, UnitId, Sighting]] = []
    for index, item in enumerate(items):
        try:
            # Items with no time of their own happened in the order of the list.
            accepted.append((index, *inputs.batch_item(item, caller, now + index / 1e6, batch_id)))
        except Unusable as refusal:
            results[index] = refusal.payload
    recorded = goods_in.record(placed([scan for _, _, scan in accepted]))
    for (index, unit, _), result in zip(accepted, recorded, strict=True):
        results[index] = _item(unit, result, now, caller)
    return [results[index] for index in range(len(items))]


def _item(unit: UnitId, result: goods_in.Result, now: float, reader: Caller) -> Payload:
    if isinstance(result, Unusable):
        return result.payload
    own, contents = result
    if own is None:
        assert contents
        return {"sscc": unit.sscc, **payloads.of_contents(contents)}
    if own.scanner_fault:
        return payloads.refusal(own)
    return (
        payloads.full(unit, own, now, reader, contents)
        if unit.serial
        else payloads.of_a_lot(unit, own, now, reader)
    )
