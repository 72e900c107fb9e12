"""What a recall may say. The API and the admin are held to the same checks."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, ConfigDict, Field, PlainValidator, StringConstraints, WithJsonSchema

from closient.gs1 import MAX_VALUE_LENGTH, check_lot
from closient.lib.web.errors import Invalid
from closient.lib.web.failures import validated
from closient.lib.web.schemas import Body, Day, WebUrl
from resolver.decisions.packs import folded
from resolver.models import Severity

MAX_LOTS = 10_000
MAX_TITLE_LENGTH = 255
MAX_TEXT_LENGTH = 5000

LotEntry = str | dict[str, str]


def lot_entry(entry: object) -> LotEntry:
    """The entry without its padding. One that could match no pack is refused."""
    match entry:
        case str():
            return _unpadded(entry)
        case {"prefix": str(prefix), **others} if not others:
            return {"prefix": _unpadded(prefix)}
        case {"from": str(first), "to": str(last), **others} if not others:
            return _range(_unpadded(first), _unpadded(last))
    raise ValueError('Expected "L1", {"prefix": "L2"} or {"from": "A100", "to": "A199"}.')


def _unpadded(lot: str) -> str:
    return check_lot(lot.strip())


def _range(first: str, last: str) -> dict[str, str]:
    if len(first) != len(last):
        raise ValueError(
            f"A range's ends have the same length, but {first!r} and {last!r} differ. "
            "Give one range for each length."
        )
    if folded(first) > folded(last):
        raise ValueError(f"A range starts at its lower end, but {first!r} comes after {last!r}.")
    return {"from": first, "to": last}


def _object_of(*names: str) -> dict[str, Any]:
    properties = dict.fromkeys(names, _LOT)
    return {"type": "object", "properties": properties, "required": [*names], "additionalProperties": False}


_LOT = {"type": "string", "minLength": 1, "maxLength": MAX_VALUE_LENGTH}
ShownEntry = Annotated[
    LotEntry, WithJsonSchema({"anyOf": [_LOT, _object_of("prefix"), _object_of("from", "to")]})
]
Lots = Annotated[
    list[Annotated[LotEntry, PlainValidator(lot_entry, json_schema_input_type=ShownEntry)]],
    Field(max_length=MAX_LOTS),
]
Title = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=MAX_TITLE_LENGTH)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=MAX_TEXT_LENGTH)]
Blankable = AfterValidator(lambda text: text or "")


class Notice(Body):
    """An unknown field is refused, because a misspelt `lots` would recall every pack."""

    model_config = ConfigDict(extra="forbid", validate_default=True)

    title: Title
    description: Annotated[Text | None, Blankable] = None
    hazard: Annotated[Text | None, Blankable] = None
    remedy: Annotated[Text | None, Blankable] = None
    public_url: Annotated[WebUrl | None, Blankable] = None
    recall_date: Day | None = None
    severity: Annotated[Severity | None, AfterValidator(lambda given: given or Severity.UNKNOWN)] = None
    lots: Annotated[Lots | None, AfterValidator(lambda lots: lots or [])] = None
    expiry_from: Day | None = None
    expiry_to: Day | None = None


def checked(values: Mapping[str, Any]) -> dict[str, Any]:
    """Every field of a recall as it is stored, with blanks for those not given. A date may be text."""
    notice = validated(Notice, values)
    if notice.expiry_from and notice.expiry_to and notice.expiry_from > notice.expiry_to:
        raise Invalid("expiry_to", f"{notice.expiry_to} is before the first expiry, {notice.expiry_from}.")
    return dict(notice)
