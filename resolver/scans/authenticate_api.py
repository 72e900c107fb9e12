from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from django.http import HttpRequest
from django.utils import timezone
from ninja import Field, Router, Schema

from closient.lib.web.schemas import Body
from orgs import addresses, limits
from resolver.decisions.keys import UnitKey
from resolver.goods.registry.schemas import SerialText
from resolver.scans import authenticating
from resolver.scans.schemas import ReasonType, Recommendation
from resolver.scans.verifying import SHOPPER_LIMIT

router = Router()

MAX_TYPED_LENGTH = 100
# Anything shorter could be guessed, so a first check does not take it for its receipt.
_SHORTEST_RECEIPT = 20


class HiddenCodeCheck(Body):
    gtin: str = Field(pattern=r"^[0-9]{8,14}$")
    serial: SerialText
    hidden_code: str = Field(
        max_length=MAX_TYPED_LENGTH, description="Case, spaces and hyphens do not matter."
    )
    receipt: Annotated[str, Field(max_length=100)] | None = Field(None, description="From your first check.")


class Objection(Schema):
    type: ReasonType


class Authentication(Schema):
    result: Literal["no_match", "first_check", "checked_before"]
    checked_at: datetime
    recommendation: Recommendation = Field(description="`proceed` only on a `first_check` with no `reasons`.")
    receipt: str | None = Field(None, description="Only on `first_check`. Keep it, and send it next time.")
    first_checked_at: datetime | None = Field(
        None, description="This and the rest are left out on `no_match`."
    )
    check_count: int | None = Field(
        None, description="Checks with the right code, apart from those with the receipt."
    )
    reasons: list[Objection] | None = Field(None, description="What outranks the match, such as a recall.")


@router.post(
    "/authenticate", response=Authentication, auth=None, exclude_none=True, summary="Check a hidden code"
)
def authenticate(request: HttpRequest, body: HiddenCodeCheck) -> dict[str, Any]:
    """It needs no key, and shares verify's limit of 60 calls an hour from one address.

    A wrong code, a serial with no code and an invented serial all get `no_match`, which flags no unit.
    """
    shopper, given = addresses.pseudonym(request), body.receipt or ""
    limits.enforce(request, SHOPPER_LIMIT, shopper)
    receipt = given if len(given) >= _SHORTEST_RECEIPT else authenticating.new_receipt()
    outcome = authenticating.check(UnitKey.of(body.gtin, body.serial), body.hidden_code, shopper, receipt)
    reply = {
        "result": outcome.result,
        "checked_at": timezone.now(),
        "recommendation": "proceed" if outcome.may_proceed else "flag_for_review",
    }
    if outcome.checks is None:
        return reply
    return reply | {
        "receipt": outcome.receipt,
        "first_checked_at": datetime.fromtimestamp(outcome.checks.first_at, UTC),
        "check_count": outcome.checks.total,
        "reasons": [{"type": finding.type} for finding in outcome.objections],
    }
