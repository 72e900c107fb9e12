"""A product's certificates as JSON-LD, in the GS1 Web Vocabulary."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings

from certifications.models import Certificate, Status
from closient.lib.web.ids import short
from products.models import Product

JSON_LD = "application/ld+json"
# Inline, so that a processor needs no network.
_CONTEXT = {"gs1": "https://ref.gs1.org/voc/", "xsd": "http://www.w3.org/2001/XMLSchema#"}


def product_document(product: Product, certificates: Iterable[Certificate]) -> dict[str, Any]:
    subject = f"{settings.BASE_URL}/01/{product.gtin}"
    return {
        "@context": _CONTEXT,
        "@id": subject,
        "@type": "gs1:Product",
        "gs1:gtin": product.gtin,
        **({"gs1:productName": _text(product.product_name)} if product.product_name else {}),
        "gs1:certification": [_details(certificate, subject) for certificate in certificates],
    }


def _details(certificate: Certificate, subject: str) -> dict[str, Any]:
    programme, body = certificate.certification, certificate.certification.body
    # The body's address belongs only beside the body's own name.
    agency = certificate.issuing_body or (body.name if body else "")
    properties = {
        "@type": "gs1:CertificationDetails",
        "gs1:certificationSubject": {"@id": subject},
        "gs1:certificationType": {
            "@id": f"{settings.BASE_URL}/certifications/api/v1/certifications/{short(programme.id)}"
        },
        "gs1:certificationStandard": _text(programme.label, "en"),
        "gs1:certificationAgency": _text(agency),
        "gs1:certificationAgencyURL": body and body.url and agency == body.name and {"@id": body.url},
        "gs1:certificationIdentification": certificate.certificate_number,
        "gs1:certificationStatement": _text(certificate.scope),
        "gs1:certificationValue": _text(certificate.certification_value),
        "gs1:certificationURI": _typed(certificate.verification_url, "anyURI"),
        "gs1:certificationStartDate": _typed(certificate.valid_from, "date"),
        "gs1:certificationEndDate": _typed(certificate.lapses_on, "date"),
        "gs1:certificationAuditDate": _typed(certificate.audit_date, "date"),
        "gs1:initialCertificationDate": _typed(certificate.initial_certification_date, "date"),
        "gs1:certificationStatus": _status(certificate),
    }
    return {name: value for name, value in properties.items() if value}


def _status(certificate: Certificate) -> dict[str, str] | None:
    if certificate.is_out_of_date:
        return {"@id": "gs1:CertificationStatus-INACTIVE"}
    return {"@id": "gs1:CertificationStatus-ACTIVE"} if certificate.status == Status.VERIFIED else None


def _text(value: str, language: str = "und") -> dict[str, str] | None:
    """The vocabulary wants a language, and a brand's own words are in an undetermined one."""
    return {"@value": value, "@language": language} if value else None


def _typed(value: object, kind: str) -> dict[str, str] | None:
    return {"@value": str(value), "@type": f"xsd:{kind}"} if value else None
