from typing import Annotated, Any

from django.db.models import F
from django.db.models.functions import Lower
from django.http import HttpResponse
from ninja import Path, Query, Router, Status
from pydantic import AfterValidator

from certifications import certificates, linked_data
from certifications.api import schemas
from certifications.api.schemas import ProductCertification, shown
from certifications.models import Certification
from closient.lib.web.errors import Invalid
from closient.lib.web.ids import find
from closient.lib.web.openapi import OWNER, Terms
from closient.lib.web.pagination import Page
from closient.lib.web.replies import add_reply_headers, json_reply
from orgs.auth import KeyedRequest, editor_key
from products import catalog

router = Router()

# By contract these routes take any 8 to 14 digits, so a wrong check digit is an unknown product.
Digits = Annotated[
    Annotated[str, AfterValidator(lambda text: text.zfill(14))],
    Path(pattern=r"^[0-9]{8,14}$", example="09521101530018"),
]
_ORDERINGS = {
    "expiry_date": F("expiry_date").asc(nulls_last=True),
    "-expiry_date": F("expiry_date").desc(nulls_last=True),
    "label": Lower("certification__label").asc(),
    "-label": Lower("certification__label").desc(),
}
_ALSO_JSON_LD = {"responses": {200: {"content": {linked_data.JSON_LD: {"schema": {"type": "object"}}}}}}


@router.get(
    "/products/{gtin}/certifications", response=list[ProductCertification], openapi_extra=_ALSO_JSON_LD
)
def list_product_certifications(
    request: KeyedRequest, gtin: Digits, filters: Query[schemas.CertificateFilters]
) -> list[dict[str, Any]] | HttpResponse:
    """The present owner's certificates. `Accept: application/ld+json` gives them as GS1 linked data."""
    product = catalog.find(gtin)
    wanted = {"status": filters.verification_status, "is_active": filters.is_active}
    rows = certificates.of(product).filter(
        **{name: value for name, value in wanted.items() if value is not None}
    )
    if filters.ordering:
        rows = rows.order_by(_ORDERINGS[filters.ordering], "created_at", "id")
    add_reply_headers(request, {"Vary": "Accept"})
    if request.get_preferred_type(["application/json", linked_data.JSON_LD]) == linked_data.JSON_LD:
        return json_reply(linked_data.product_document(product, rows), content_type=linked_data.JSON_LD)
    return [shown(certificate, request.auth.organization) for certificate in rows]


@router.post(
    "/products/{gtin}/certifications",
    response={201: ProductCertification},
    auth=editor_key,
    summary="Attach a certificate",
)
@Terms(OWNER, conflict="The product already holds this certification.")
def attach_certificate(request: KeyedRequest, gtin: Digits, body: schemas.NewCertificate) -> dict[str, Any]:
    owner = request.auth.acting_for(body)
    return shown(certificates.attach(gtin, owner, _named(body), body.given()), owner)


@router.patch(
    "/products/{gtin}/certifications/{certification_id}",
    response=ProductCertification,
    auth=editor_key,
    summary="Change a certificate",
)
@Terms(OWNER)
def update_certificate(
    request: KeyedRequest, gtin: Digits, certification_id: str, body: schemas.CertificateFields
) -> dict[str, Any]:
    """Changing anything but the metadata returns the certificate to `unverified`."""
    owner = request.auth.acting_for(body)
    return shown(certificates.update(gtin, owner, _by_id(certification_id), body.given()), owner)


@router.delete(
    "/products/{gtin}/certifications/{certification_id}",
    response={204: None},
    auth=editor_key,
    summary="Remove a certificate",
)
@Terms(OWNER)
def remove_certificate(request: KeyedRequest, gtin: Digits, certification_id: str) -> Status[None]:
    certificates.remove(gtin, request.auth.organization, _by_id(certification_id))
    return Status(204, None)


@router.get("/expiring", response=Page[schemas.ExpiringCertification], summary="List expiring certificates")
def list_expiring(request: KeyedRequest, params: Query[schemas.ExpiringParams]) -> dict[str, Any]:
    """Your certificates whose earlier end date is from today to `within_days` ahead, soonest first."""
    owner = request.auth.organization
    page = params.of(certificates.lapsing(owner, params.within_days))
    return page | {"data": [shown(certificate, owner) for certificate in page["data"]]}


def _by_id(certification_id: str) -> Certification:
    return find(Certification.objects.all(), certification_id, "certification")


def _named(body: schemas.NewCertificate) -> Certification:
    names = {"pk": body.certification_id, "code__iexact": (body.code or "").strip()}
    given = {lookup: value for lookup, value in names.items() if value}
    if not given:
        raise Invalid("certification_id", "Send certification_id or code.")
    certification = Certification.objects.filter(**given).first()
    if certification is None:
        field = "code" if body.code else "certification_id"
        which = "both this id and this code" if len(given) == 2 else f"this {field}"
        raise Invalid(field, f"No certification has {which}. See /certifications/api/v1/certifications.")
    return certification
