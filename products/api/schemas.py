from datetime import datetime
from typing import Annotated, Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from ninja import Field, Path, Schema
from pydantic import AfterValidator, BaseModel, StringConstraints

from closient.gs1 import Gtin
from closient.lib.web.ids import ShortId
from closient.lib.web.metadata import MetadataChanges
from closient.lib.web.pagination import Page
from closient.lib.web.schemas import Body, WebUrl
from orgs.callers import ActingOrg
from orgs.models import Organization
from products import allergens, fields
from products.ingredients import ALLERGEN_NOTICE
from products.models import ClaimStatus, DataSource, Product, Relationship


def _gtin14(text: str) -> str:
    return Gtin.parse(text.replace(" ", "").replace("-", "")).value


def _email(text: str) -> str:
    try:
        validate_email(text)
    except ValidationError:
        raise ValueError("Expected an email address.") from None
    return text


GtinText = Annotated[str, AfterValidator(_gtin14)]
GtinPath = Annotated[
    GtinText,
    Path(description="GTIN-8, 12, 13 or 14. Spaces and hyphens are ignored.", example="09521101530018"),
]


class Suggestion(fields.Descriptive, ActingOrg):
    """Any descriptive fields. Null or the empty string withdraws an earlier suggestion."""


class ProductChanges(fields.Descriptive, ActingOrg):
    """An omitted field is kept. Null or the empty string clears it."""

    metadata: MetadataChanges = None


class NewProduct(ProductChanges):
    gtin: Annotated[str, Field(min_length=8, max_length=14), AfterValidator(_gtin14)]
    product_name: fields.Name = ""
    description: fields.Description = ""
    country_of_origin: fields.Country = ""
    net_content: fields.NetContentText = ""


class ProductRecord(BaseModel):
    id: ShortId
    gtin: str = Field(pattern=r"^\d{14}$")
    product_name: str
    is_claimed: bool
    data_source: DataSource
    confidence_score: float = Field(ge=0, le=1)
    field_confidence: dict[str, float]
    metadata: dict[str, str] = Field(description="Empty to everyone but the owner.")
    brand: str
    manufacturer: str
    description: str
    image_url: str
    country_of_origin: str
    net_content: str
    net_content_value: float | None
    net_content_uom: fields.ContentUnit | None
    owner_id: ShortId | None
    claim_verification_status: ClaimStatus | None
    length: float | None
    length_uom: str
    width: float | None
    width_uom: str
    height: float | None
    height_uom: str
    depth: float | None
    depth_uom: str
    gross_weight: float | None
    gross_weight_uom: str
    net_weight: float | None
    net_weight_uom: str
    gpc_brick_code: str
    gpc_class_code: str
    gpc_family_code: str
    gpc_segment_code: str


def shown(product: Product, reader: Organization | None) -> dict[str, Any]:
    """The values of a ProductRecord, as this reader may see them."""
    return vars(product) | {
        "is_claimed": product.owner_id is not None,
        "metadata": product.metadata if reader and product.owner_id == reader.id else {},
        "net_content_uom": product.net_content_uom or None,
        "claim_verification_status": product.claim_status or None,
    }


class ClaimReceipt(Schema):
    gtin: str = Field(pattern=r"^\d{14}$")
    owner_id: ShortId
    claimed_at: datetime
    claim_verification_status: ClaimStatus
    message: str


class NewClaimReport(Body):
    reporter_email: Annotated[
        str, StringConstraints(strip_whitespace=True, max_length=254), AfterValidator(_email)
    ]
    reporter_relationship: Relationship
    reason: Annotated[str, StringConstraints(strip_whitespace=True, min_length=10, max_length=5000)]
    reporter_company: fields.Name | None = None
    reporter_phone: str | None = Field(None, max_length=50)
    supporting_url: WebUrl | None = None


class ReportReceipt(Schema):
    id: ShortId
    gtin: str
    created_at: datetime
    message: str


class Ingredient(Schema):
    id: ShortId
    substance_id: ShortId = Field(description="The same for synonyms, on every product.")
    name: str
    text: str = Field(description="The label's own words, from `start` up to `end`.")
    start: int
    end: int
    parent_id: ShortId | None
    percentage: float | None
    is_major_allergen: bool
    allergens: list[str] = Field(description=ALLERGEN_NOTICE)
    may_contain: bool


class IngredientPage(Page[Ingredient]):
    label: str = Field(description="The whole ingredient list, as it was given.")
    allergen_notice: str


class ProductAllergens(Schema):
    status: allergens.Status = Field(
        description="With `unread` or `no_label` the lists are not complete, even if they are empty."
    )
    contains: list[str]
    may_contain: list[str]
    unrecognised: list[str] = Field(
        description="The first 100 ingredients that were not understood, as written. They may hold others."
    )
