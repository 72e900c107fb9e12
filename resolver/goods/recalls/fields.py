"""What a recall may say. The API and the admin are held to the same checks."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, ConfigDict, Field, PlainValidator, StringConstraints, WithJsonSchema

from closient.gs1 import MAX_VALUE_LENGTH, check_lot
from closient.lib.web.errors import Invalid
from closient.lib.web.failures import validated
from closient.lib.web.schemas import Body, Day, WebUrl, storable
from orgs.locations import GlnText
from resolver.decisions.lots import wording
from resolver.decisions.lots.meaning import Meaning
from resolver.decisions.lots.ranges import LotEntry
from resolver.decisions.lots.wording import MAX_ENTRY_LENGTH
from resolver.decisions.packs import folded
from resolver.models import Match, Severity

MAX_LOTS = 10_000
MAX_LOTS_READ = 50_000
MAX_GLNS = 20_000
MAX_TITLE_LENGTH = 255
MAX_TEXT_LENGTH = 5000


def lot_entry(entry: object) -> LotEntry:
    """The entry without its padding. One that could match no pack is refused."""
    match entry:
        case str():
            return _worded(entry.strip())
        case {"prefix": str(prefix), **others} if not others:
            return {"prefix": _unpadded(prefix)}
        case {"from": str(first), "to": str(last), **others} if not others:
            return _range(_unpadded(first), _unpadded(last))
    raise ValueError('Expected "L1", {"prefix": "L2"} or {"from": "A100", "to": "A199"}.')


def _worded(entry: str) -> str:
    if not 0 < len(entry) <= MAX_ENTRY_LENGTH:
        raise ValueError(f"An entry has 1 to {MAX_ENTRY_LENGTH} characters, but this has {len(entry):,}.")
    wording.read(storable(entry))
    return entry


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


def _forms(text: dict[str, Any], prefix: dict[str, Any]) -> WithJsonSchema:
    objects = [
        {"type": "object", "properties": fields, "required": [*fields], "additionalProperties": False}
        for fields in ({"prefix": prefix}, {"from": _LOT, "to": _LOT})
    ]
    return WithJsonSchema({"anyOf": [text, *objects]})


_LOT = {"type": "string", "minLength": 1, "maxLength": MAX_VALUE_LENGTH}
ShownEntry = Annotated[LotEntry, _forms(_LOT | {"maxLength": MAX_ENTRY_LENGTH}, _LOT)]
ReadEntry = Annotated[LotEntry, _forms(_LOT, _LOT | {"minLength": 0})]
Lots = Annotated[
    list[Annotated[LotEntry, PlainValidator(lot_entry, json_schema_input_type=ShownEntry)]],
    Field(max_length=MAX_LOTS),
]
Glns = Annotated[list[GlnText], Field(max_length=MAX_GLNS)]
Title = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=MAX_TITLE_LENGTH)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=MAX_TEXT_LENGTH)]
Blankable = AfterValidator(lambda text: text or "")


class RecallFields(Body):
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
    match: Annotated[Match | None, AfterValidator(lambda given: given or Match.ANY)] = Field(
        None, description="With `all`, a pack needs both one of the lots and a date in the range."
    )
    glns: Annotated[Glns | None, AfterValidator(lambda glns: sorted(set(glns or ())))] = Field(
        None, description="The shops that a private withdrawal is limited to. With none, it is for all."
    )


def checked(values: Mapping[str, Any]) -> dict[str, Any]:
    """Every field of a recall as it is stored, with blanks for those not given. A date may be text."""
    stated = validated(RecallFields, values)
    first, last = stated.expiry_from or date.min, stated.expiry_to or date.max
    if first > last:
        raise Invalid("expiry_to", f"{last} is before the first expiry, {first}.")
    meaning = Meaning.of(stated.lots or ())
    if len(meaning.lots) + len(meaning.doubtful_lots) > MAX_LOTS_READ:
        raise Invalid("lots", f"These entries name more than {MAX_LOTS_READ:,} lots. Open several recalls.")
    names_only_days = meaning.days and not (meaning.lots or meaning.is_every_lot)
    if stated.match == Match.ALL and names_only_days and all(b < first or last < a for a, b in meaning.days):
        raise Invalid("lots", "No pack can match: these are dates, and all are outside the recall's dates.")
    return dict(stated)
