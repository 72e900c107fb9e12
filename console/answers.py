"""What a till is told about one code, and the big word that a page shows for it."""

from typing import Any, NamedTuple

import orjson

from closient.lib.web.errors import RateLimited
from console.pages import ConsoleRequest
from products.models import Product
from resolver.decisions.reasons import REVIEW, SELL, STOP
from resolver.decisions.sightings import ANOTHER_SHOP, RECEIVING, RETURN, SALE, SHIPPING, VOID
from resolver.scans import verifying
from resolver.scans.inputs import UnitId, Unusable


class Headline(NamedTuple):
    word: str
    tone: str
    icon: str = "question"
    # Above 0, someone must deal with the pack. The highest is shown first.
    urgency: int = 0


NOT_CHECKED = Headline("Not checked", "plain", urgency=1)
_DECISIONS = {
    SELL: Headline("Sell", "good", "tick"),
    REVIEW: Headline("Review", "warn", "triangle", 2),
    STOP: Headline("Stop", "bad", "stop", 3),
}
_DONE = {RECEIVING: "Received", SHIPPING: "Shipped", RETURN: "Returned", VOID: "Voided"}


def ask(request: ConsoleRequest, query: dict[str, str], *, at_another_shop: bool = False) -> dict[str, Any]:
    """The reply of `check` to this query. A code that it refuses has a `detail` and no `decision`."""
    try:
        pending = verifying.advise(request, query, UnitId.from_any_code(query["code"]), request.auth)
    except Unusable as refusal:
        return refused(refusal.payload["detail"])
    if at_another_shop:
        pending.check.scan = pending.check.scan._replace(gln=ANOTHER_SHOP)
    answer: dict[str, Any] = orjson.loads(pending.finish().content)
    if not pending.check.is_allowed:
        raise RateLimited(answer["detail"], answer["retry_after"])
    if "decision" not in answer:
        return refused(answer["detail"])
    return answer | {
        "headline": _headline(answer["decision"], query.get("kind", SALE)),
        "product": Product.objects.filter(gtin=answer["gtin"]).first(),
        "is_recorded": pending.check.is_recorded,
    }


def refused(detail: str) -> dict[str, Any]:
    return {"headline": NOT_CHECKED, "detail": detail}


def _headline(decision: str, kind: str) -> Headline:
    """Only a sale gets the green Sell. A void or a return has happened, whatever the decision is."""
    if kind == SALE or (decision != SELL and kind in (RECEIVING, SHIPPING)):
        return _DECISIONS[decision]
    if decision == SELL:
        return Headline(_DONE[kind], "plain", "tick")
    return Headline(_DONE[kind], "warn", "triangle")
