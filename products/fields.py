"""A product's descriptive fields: what each may hold, and which go together."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from closient.lib.web.countries import country_code
from closient.lib.web.errors import Invalid
from closient.lib.web.schemas import Body, WebUrl
from products.labels import ALLERGENS, MAX_INGREDIENTS_LENGTH, allergen_ids

MAX_DESCRIPTION_LENGTH = 50_000
MAX_ALLERGEN_NAMES = 100

Values = dict[str, Any]

_capitals = BeforeValidator(lambda value: value.upper() if isinstance(value, str) else value)
ContentUnit = Literal["MLT", "CLT", "LTR", "GRM", "KGM", "ONZ", "LBR", "PTI", "QTI", "GLL", "EA"]
LengthUnit = Annotated[Literal["", "MMT", "CMT", "DMT", "MTR", "INH", "FOT", "YRD"] | None, _capitals]
WeightUnit = Annotated[Literal["", "MGM", "GRM", "KGM", "TNE", "ONZ", "LBR"] | None, _capitals]
Amount = Annotated[float, Field(gt=0, le=1e9, strict=True)] | None
Name = Annotated[str, Field(max_length=255)]
Description = Annotated[str, Field(max_length=MAX_DESCRIPTION_LENGTH)]
Country = Annotated[str, Field(max_length=2), AfterValidator(lambda text: text and country_code(text))]
NetContentText = Annotated[str, Field(max_length=100)]
IngredientsText = Annotated[str, Field(max_length=MAX_INGREDIENTS_LENGTH)]
GpcCode = Annotated[str, Field(pattern=r"^([0-9]{8})?$")] | None


def _allergen_ids(names: list[str]) -> list[str]:
    found: set[str] = set()
    for name in names:
        if not (ids := allergen_ids(name)):
            raise ValueError(f"{name!r} is no allergen that we know. The ids are {', '.join(ALLERGENS)}.")
        found.update(ids)
    return [name for name in ALLERGENS if name in found]


Allergens = Annotated[
    Annotated[
        list[Annotated[str, Field(max_length=100)]],
        Field(max_length=MAX_ALLERGEN_NAMES),
        AfterValidator(_allergen_ids),
    ]
    | None,
    BeforeValidator(lambda value: None if value == "" else value),
]


class Descriptive(Body):
    """An omitted field is kept. Null or the empty string clears it."""

    product_name: Name | None = None
    brand: Name | None = None
    manufacturer: Name | None = None
    description: Description | None = None
    image_url: WebUrl | None = None
    country_of_origin: Country | None = None
    net_content: NetContentText | None = None
    net_content_value: Amount = Field(None, description="Read from net_content, unless it is sent.")
    net_content_uom: Annotated[ContentUnit | Literal[""] | None, _capitals] = None
    ingredients: IngredientsText | None = None
    length: Amount = None
    length_uom: LengthUnit = None
    width: Amount = None
    width_uom: LengthUnit = None
    height: Amount = None
    height_uom: LengthUnit = None
    depth: Amount = None
    depth_uom: LengthUnit = None
    gross_weight: Amount = None
    gross_weight_uom: WeightUnit = None
    net_weight: Amount = None
    net_weight_uom: WeightUnit = None
    gpc_brick_code: GpcCode = None
    gpc_class_code: GpcCode = None
    gpc_family_code: GpcCode = Field(None, description="Follows from the class.")
    gpc_segment_code: GpcCode = Field(None, description="Follows from the class or family.")
    allergens: Allergens = Field(
        None, description="Ids or common names. An empty list declares that it has none."
    )
    may_contain: Allergens = Field(None, description="Allergens that may be present as traces.")


AMOUNTS = {
    name: f"{name}_uom" for name in ("length", "width", "height", "depth", "gross_weight", "net_weight")
}
AMOUNTS["net_content_value"] = "net_content_uom"
DECLARED = ("allergens", "may_contain")
BLANK: Values = {name: None if name in (*AMOUNTS, *DECLARED) else "" for name in Descriptive.model_fields}
_GPC = ("gpc_class_code", "gpc_family_code", "gpc_segment_code")

# Fields that win or lose together, so that one source's number never gets another's unit.
GROUPS: dict[str, tuple[str, ...]] = {name: (name,) for name in BLANK}
for _group in (*AMOUNTS.items(), _GPC):
    GROUPS.update(dict.fromkeys(_group, _group))


def is_filled(value: object) -> bool:
    """Whether the field has a value. An empty list of allergens is one: it declares none."""
    return value is not None and value != ""


def complete(changes: Mapping[str, Any], current: Mapping[str, Any]) -> Values:
    """Validated changes, with every group that they touch made whole from the current values."""
    values = {name: BLANK[name] if value is None else value for name, value in changes.items()}
    for amount, unit in AMOUNTS.items():
        if amount in values or unit in values:
            values[amount], values[unit] = _measure(amount, unit, values, current)
    if not values.keys().isdisjoint(_GPC):
        values.update(_classification(values, current))
    return values


def _measure(amount: str, unit: str, values: Values, current: Mapping[str, Any]) -> tuple[float | None, str]:
    number, code = values.get(amount, current[amount]), values.get(unit, current[unit])
    if number is None and amount not in values and code:
        raise Invalid(amount, f"{unit} needs {amount} beside it.")
    if number is not None and not code:
        raise Invalid(unit, f"{amount} needs its unit in {unit}.")
    return (None, "") if number is None else (number, code)


def _classification(values: Values, current: Mapping[str, Any]) -> Values:
    """A class's first four digits are its family's, and the first two its segment's."""
    codes, child = {}, ""
    cleared = False
    for name, digits in zip(_GPC, (8, 4, 2), strict=True):
        code = values.get(name, "" if cleared else current[name])
        if child:
            implied = child[:digits].ljust(8, "0")
            if code not in ("", implied, current[name]):
                raise Invalid(name, f"{child} belongs under {implied}, not {code}.")
            code = implied
        cleared = cleared or (name in values and not code)
        codes[name] = child = code
    return codes
