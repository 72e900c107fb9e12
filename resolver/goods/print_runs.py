"""Making and cancelling print runs, and reading their labels."""

import secrets
import time
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Max
from django.utils import timezone

from closient.gs1 import DigitalLink, Gtin
from closient.lib.db.advisory import transaction_lock
from closient.lib.web.errors import Conflict, Invalid
from orgs.models import Organization
from resolver.decisions.facts import Facts
from resolver.decisions.hidden_codes import code_of
from resolver.decisions.keys import UnitKey
from resolver.decisions.packs import Pack, expiring
from resolver.decisions.reasons import REASONS, STOP, Audience
from resolver.decisions.verdict import decide
from resolver.goods.registry import blocks, issuing, registries
from resolver.models import PrintRun, Registry
from resolver.units import reading

MAX_COUNT = 100_000
_READ_AT_ONCE = 5000


class Order(NamedTuple):
    """What a run is asked to be."""

    size: int
    lot: str
    expiry: date | None
    hidden_codes: bool
    markets: Sequence[str]
    consignee: str


class Label(NamedTuple):
    link: DigitalLink
    expiry: date | None
    hidden_code: str = ""
    # Its place in its run, from 1.
    number: int = 0


def make(gtin: str, owner: Organization, actor: str, order: Order, idempotency_key: str) -> PrintRun:
    """With a key that has been used, it returns that run again."""
    with registries.editing(gtin, owner, ()) as registry:
        if idempotency_key and (earlier := _made_before(registry, order, idempotency_key)):
            return earlier
        _require_sellable(gtin, order)
        runs = PrintRun.objects.filter(gtin=gtin, organization=owner)
        run = runs.create(
            gtin=gtin,
            organization=owner,
            number=runs.aggregate(last=Max("number", default=0))["last"] + 1,
            count=order.size,
            lot=order.lot,
            expiry=order.expiry,
            seed=secrets.token_bytes(32) if order.hidden_codes else None,
            markets=list(order.markets),
            consignee=order.consignee,
            made_by=actor,
            idempotency_key=idempotency_key,
        )
        for _ in issuing.generate(registry, order.size, order.lot, order.expiry, run.id):
            pass
    return run


def _made_before(registry: Registry, order: Order, key: str) -> PrintRun | None:
    # The product's lock does not cover the same key for another product.
    transaction_lock(f"print run {registry.organization_id} {key}")
    run = PrintRun.objects.filter(organization=registry.organization_id, idempotency_key=key).first()
    if run is None:
        return None
    made = Order(run.count, run.lot, run.expiry, run.hidden_codes, run.markets, run.consignee)
    if (run.gtin, made) != (registry.gtin, order):
        raise Conflict("This Idempotency-Key was used for another run. Send a new one for each run.")
    return run


def _require_sellable(gtin: str, order: Order) -> None:
    pack = Pack(order.lot, expiring(order.expiry))
    for finding in decide(Facts(reading.read_one(gtin)), pack, time.time(), Audience.TILL).reasons:
        if REASONS[finding.type].gravity == STOP:
            field = "expiry" if finding.type == "expired" else "lot"
            raise Invalid(field, f"Tills would stop these packs. {finding.description}")


def cancel(run: PrintRun, actor: str, reason: str) -> None:
    """Block every serial of the run, all or none. Repeating it changes nothing."""
    with registries.editing(run.gtin, run.organization):
        run.refresh_from_db()
        if run.cancelled_at is None:
            blocks.block_run(run, reason)
            run.cancelled_at, run.cancelled_by = timezone.now(), actor
            run.save(update_fields=["cancelled_at", "cancelled_by"])


def labels(run: PrintRun, registry: Registry, first: int, last: int) -> Iterator[Label | None]:
    """In the run's fixed order. A blocked serial keeps its place, and has None for its label."""
    product, serials = Gtin(run.gtin), run.serials.order_by("key").values_list("key", flat=True)
    keys, number = list(serials[first - 1 : min(last, first - 1 + _READ_AT_ONCE)]), first
    while keys:
        printable = blocks.printable(registry).filter(run=run, key__range=(keys[0], keys[-1]))
        unblocked = set(printable.values_list("key", flat=True))
        for key in keys:
            link = DigitalLink(product, lot=run.lot or None, serial=UnitKey(key).serial)
            code = code_of(bytes(run.seed), key) if run.seed else ""
            yield Label(link, run.expiry, code, number) if key in unblocked else None
            number += 1
        keys = list(serials.filter(key__gt=keys[-1])[: min(last + 1 - number, _READ_AT_ONCE)])
