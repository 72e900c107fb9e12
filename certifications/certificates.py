"""Attaching, changing and checking a product's certificates."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone

from certifications.models import Certificate, CertificateQuerySet, Certification, Status, today
from closient.lib.web import metadata
from closient.lib.web.errors import Conflict, Forbidden, Invalid, NotFound
from orgs.models import Organization
from products import catalog
from products.models import Product

# What staff check against the issuer's registry.
CHECKED = (
    *("certificate_number", "issuing_body", "valid_from", "expiration_date", "expiry_date", "audit_date"),
    *(
        "initial_certification_date",
        "scope",
        "certification_value",
        "certificate_countries",
        "verification_url",
    ),
)


def of(product: Product) -> CertificateQuerySet:
    return Certificate.objects.filter(product=product).standing()


def lapsing(owner: Organization, days: int) -> CertificateQuerySet:
    """The certificates that lapse within that many days, the soonest first."""
    soon = Q(lapses_on__range=(today(), today() + timedelta(days)))
    rows = Certificate.objects.filter(organization=owner).standing().filter(soon)
    return rows.order_by(F("lapses_on"), "product__gtin", "id")


@transaction.atomic
def attach(
    gtin: str, owner: Organization, certification: Certification, changes: Mapping[str, Any]
) -> Certificate:
    product = catalog.lock_owned(gtin, owner)
    if of(product).filter(certification=certification).exists():
        raise Conflict(f"This product already holds {certification}. Change that certificate with PATCH.")
    certificate = Certificate(product=product, organization=owner, certification=certification)
    certificate.present_claim = product.claimed_at
    return _apply(certificate, product, changes)


@transaction.atomic
def update(
    gtin: str, owner: Organization, certification: Certification, changes: Mapping[str, Any]
) -> Certificate:
    product = catalog.lock_owned(gtin, owner)
    return _apply(_held(product, certification), product, changes)


@transaction.atomic
def remove(gtin: str, owner: Organization, certification: Certification) -> None:
    _held(catalog.lock_owned(gtin, owner), certification).delete()


def _checked_values(certificate: Certificate) -> list[object]:
    values = [getattr(certificate, name) for name in CHECKED]
    return [sorted(value) if isinstance(value, list) else value for value in values]


@transaction.atomic
def verify(certificate: Certificate, staff: User) -> None:
    """Only as staff saw it, so that a change by the brand at this very moment is never vouched for."""
    rows = Certificate.objects.filter(pk=certificate.pk)
    current = rows.select_for_update().first()
    if current is None or _checked_values(current) != _checked_values(certificate):
        raise Conflict("The brand changed this certificate while you were checking it. Check it again.")
    rows.update(verified_at=timezone.now(), verified_by=staff)


def withdraw_verification(certificate: Certificate) -> None:
    Certificate.objects.filter(pk=certificate.pk).update(verified_at=None, verified_by=None)


def _held(product: Product, certification: Certification) -> Certificate:
    certificate = of(product).filter(certification=certification).select_for_update(of=["self"]).first()
    if certificate is None:
        raise NotFound(f"This product does not hold {certification}.")
    return certificate


def _apply(certificate: Certificate, product: Product, changes: Mapping[str, Any]) -> Certificate:
    status = changes.get("verification_status")
    if status == Status.VERIFIED:
        raise Forbidden("Only staff mark a certificate verified, after checking it with its issuer.")
    if status == Status.EXPIRED:
        raise Invalid("verification_status", "A verified certificate becomes expired by its dates.")
    before = _checked_values(certificate)
    for name in changes.keys() & set(CHECKED):
        value = changes[name]
        setattr(certificate, name, getattr(Certificate(), name) if value is None else value)
    _check_dates(certificate, changes)
    if status == Status.UNVERIFIED or _checked_values(certificate) != before:
        certificate.verified_at = certificate.verified_by = None
    if "metadata" in changes:
        certificate.metadata = metadata.merged(certificate.own_metadata, changes["metadata"])
        certificate.metadata_claim = product.claimed_at
    certificate.save()
    return of(product).get(pk=certificate.pk)


def _check_dates(certificate: Certificate, changes: Mapping[str, Any]) -> None:
    start = certificate.valid_from
    for name in ("expiration_date", "expiry_date"):
        end = getattr(certificate, name)
        if start and end and end < start:
            field = name if name in changes else "valid_from"
            raise Invalid(field, f"{name} ({end}) is before valid_from ({start}).")
