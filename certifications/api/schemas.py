from datetime import date
from typing import Annotated, Any, Literal

from ninja import Field, Schema
from pydantic import AfterValidator, BaseModel

from certifications.models import Certificate, Status
from closient.lib.web.countries import country_code
from closient.lib.web.ids import AnyId, ShortId
from closient.lib.web.metadata import MetadataChanges
from closient.lib.web.pagination import PageParams
from closient.lib.web.schemas import Day, WebUrl
from orgs.callers import ActingOrg
from orgs.models import Organization

MAX_SCOPE_LENGTH = 5000


def _countries(codes: list[str]) -> list[str]:
    return list(dict.fromkeys(country_code(code.strip()) for code in codes))


class CertificateFields(ActingOrg):
    """An omitted field is kept, and null clears it."""

    certificate_number: str | None = Field(None, max_length=100)
    issuing_body: str | None = Field(None, max_length=255)
    valid_from: Day | None = None
    expiration_date: Day | None = Field(None, description="The last day of the programme's validity window.")
    expiry_date: Day | None = Field(None, description="The expiry that is printed on the document.")
    audit_date: Day | None = None
    initial_certification_date: Day | None = None
    scope: str | None = Field(None, max_length=MAX_SCOPE_LENGTH)
    certification_value: str | None = Field(None, max_length=255)
    certificate_countries: Annotated[list[str], Field(max_length=300), AfterValidator(_countries)] | None = (
        None
    )
    verification_url: WebUrl | None = None
    verification_status: Status | None = Field(None, description="A brand may send only `unverified`.")
    metadata: MetadataChanges = None


class NewCertificate(CertificateFields):
    certification_id: AnyId | None = None
    code: str | None = Field(None, max_length=50, description="Instead of certification_id.")


class CertificateFilters(Schema):
    verification_status: Status | None = None
    is_active: bool | None = None
    ordering: Literal["expiry_date", "label", "-expiry_date", "-label"] | None = None


class ExpiringParams(PageParams):
    within_days: int = Field(60, ge=0, le=36_500)


class Body(Schema):
    id: ShortId
    name: str
    description: str
    url: str
    registry_url: str
    logo_url: str | None


class Programme(Schema):
    id: ShortId
    code: str
    label: str
    description: str
    url: str
    logo_url: str | None
    body: Body | None


class ProductCertification(BaseModel):
    id: ShortId = Field(description="The certification's own id.")
    label: str
    is_active: bool = Field(description="Today, in UTC, is from valid_from to expiration_date.")
    metadata: dict[str, str] = Field(description="Empty to everyone but the owner.")
    code: str
    description: str
    url: str
    logo_url: str | None
    valid_from: date | None
    expiration_date: date | None
    certificate_number: str
    issuing_body: str
    expiry_date: date | None
    verification_url: str
    verification_status: Status
    scope: str
    certification_value: str
    audit_date: date | None
    initial_certification_date: date | None
    certificate_countries: list[str]


class ExpiringCertification(ProductCertification):
    gtin: str
    lapses_on: date = Field(description="The earlier of the two end dates.")


def shown(certificate: Certificate, reader: Organization | None) -> dict[str, Any]:
    """The values of a ProductCertification, as this reader may see them."""
    programme = certificate.certification
    return {
        **vars(certificate),
        **vars(programme),
        "logo_url": programme.logo_url,
        "verification_status": certificate.status,
        "metadata": certificate.own_metadata if reader and reader.id == certificate.organization_id else {},
    }
