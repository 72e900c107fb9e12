from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from ninja import Field, Schema
from pydantic import AfterValidator, BeforeValidator, ConfigDict, StrictBool, StrictInt, model_validator

from closient.gs1 import MAX_VALUE_LENGTH, check_lot, check_serial
from closient.lib.web.pagination import PageParams
from closient.lib.web.schemas import Body, Day, SearchText
from orgs.callers import ActingOrg
from resolver.decisions.policy import DEFAULT_MAX_SHOPPERS
from resolver.goods.registry.issuing import Issued
from resolver.models import BlockReason

MAX_SERIALS = 10_000
MOST_MOVES_LISTED = 100
MOST_SHOPPERS = 10_000

Charset = Literal["digits", "upper_alphanumeric", "alphanumeric", "gs1"]
Length = Annotated[StrictInt, Field(ge=1, le=MAX_VALUE_LENGTH)]
SerialText = Annotated[str, AfterValidator(check_serial)]
LotText = Annotated[str, AfterValidator(lambda text: text and check_lot(text))]


class DeclaredPolicy(ActingOrg):
    """Replaces the whole policy. An unknown field is refused, because a misspelt rule would be no rule."""

    model_config = ConfigDict(extra="forbid")

    min_length: Length | None = None
    max_length: Length | None = None
    prefix: Annotated[str, AfterValidator(lambda text: text and check_serial(text))] | None = None
    charset: Charset | None = Field(None, description="Of what follows the prefix.")
    registry_complete: StrictBool | None = None
    # At least 2, so that two addresses can never exceed it.
    max_shoppers: Annotated[StrictInt, Field(ge=2, le=MOST_SHOPPERS)] | None = None
    nonconforming_serials: int | None = Field(None, description="Ignored, so that a reply can be sent back.")

    def rules(self) -> dict[str, Any]:
        """Those that are set."""
        given = self.given("organization_id", "nonconforming_serials")
        return {name: value for name, value in given.items() if value}


class SerialPolicy(Schema):
    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    min_length: int | None
    max_length: int | None
    prefix: str
    charset: Charset | None
    registry_complete: bool
    max_shoppers: int = DEFAULT_MAX_SHOPPERS


class SavedPolicy(SerialPolicy):
    nonconforming_serials: int = Field(
        description="The registered serials that break it. Each is flagged at its next scan."
    )


class NewSerial(Body):
    serial: SerialText
    lot: LotText | None = None
    expiry: Day | None = None


def _bare_serial(item: Any) -> Any:
    return {"serial": item} if isinstance(item, str) else item


class NewSerials(ActingOrg):
    serials: list[Annotated[NewSerial, BeforeValidator(_bare_serial)]] = Field(max_length=MAX_SERIALS)
    lot: LotText | None = Field(
        None, description="For the serials that have none of their own, like `expiry`."
    )
    expiry: Day | None = None

    def issued(self) -> list[Issued]:
        return [
            Issued(item.serial, item.lot or self.lot or "", item.expiry or self.expiry)
            for item in self.serials
        ]


class Registered(Schema):
    created: int
    updated: int
    skipped: int
    moved: list[str] | None = Field(
        None,
        description="Only if serials got another lot or date: the first 100, with the old and new values.",
    )


class Minting(ActingOrg):
    count: StrictInt = Field(ge=1, le=MAX_SERIALS)
    lot: LotText | None = None
    expiry: Day | None = None


class Minted(Schema):
    serials: list[str]


class Unblocking(ActingOrg):
    """Either serials or a lot."""

    serials: list[SerialText] | None = Field(None, max_length=MAX_SERIALS)
    lot: LotText | None = None
    reason: BlockReason | None = None

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if bool(self.serials) == bool(self.lot):
            raise ValueError("Send either serials or a lot.")
        return self


class Blocking(Unblocking):
    reason: BlockReason


class Blocked(Schema):
    blocked: int = Field(description="How many serials this call changed.")


class Unblocked(Schema):
    unblocked: int


class SomeSerials(ActingOrg):
    serials: list[SerialText] = Field(min_length=1, max_length=MAX_SERIALS)


class Exempted(Schema):
    exempted: int = Field(description="How many serials this call changed.")


class Unexempted(Schema):
    unexempted: int


class SerialFilters(PageParams):
    lot: LotText | None = None
    blocked: bool | None = None
    q: SearchText = Field("", description="A part of the serial, in any letter case.")


class SerialRecord(Schema):
    serial: str
    lot: str
    expiry: date | None
    is_issued: bool = Field(description="False for a serial that was only blocked or exempted.")
    is_exempt: bool
    blocked_reason: BlockReason | None = Field(
        validation_alias="reason", description="Its own, else its lot's."
    )
    blocked_at: datetime | None = Field(validation_alias="since")
