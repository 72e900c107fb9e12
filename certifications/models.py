from datetime import date

from django.conf import settings
from django.core.validators import RegexValidator, URLValidator
from django.db import models
from django.db.models import BooleanField, Case, F, Q, Value, When
from django.db.models.functions import Least, Lower
from django.utils import timezone

from closient.lib.web.ids import Identified
from closient.lib.web.schemas import MAX_URL_LENGTH
from orgs.models import Organization
from products.models import Product

_WEB_ONLY = [URLValidator(["http", "https"])]


class Status(models.TextChoices):
    UNVERIFIED = "unverified"
    VERIFIED = "verified"
    EXPIRED = "expired"


class Logo(models.Model):
    """A PNG, kept in the database so that every web node has it."""

    digest = models.CharField(primary_key=True, max_length=64)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.digest


class CatalogEntry(Identified):
    description = models.TextField(blank=True)
    url = models.CharField("URL", max_length=MAX_URL_LENGTH, blank=True, validators=_WEB_ONLY)
    logo = models.ForeignKey(Logo, models.PROTECT, null=True, editable=False, related_name="+")

    class Meta:
        abstract = True

    @property
    def logo_url(self) -> str | None:
        return f"{settings.BASE_URL}/certifications/logos/{self.logo_id}.png" if self.logo_id else None


class CertificationBody(CatalogEntry):
    name = models.CharField(max_length=255, unique=True)
    registry_url = models.CharField(
        "registry URL",
        max_length=MAX_URL_LENGTH,
        blank=True,
        validators=_WEB_ONLY,
        help_text="Where its certificates can be looked up.",
    )

    class Meta:
        verbose_name_plural = "certification bodies"
        ordering = [Lower("name"), "id"]

    def __str__(self) -> str:
        return self.name


class Certification(CatalogEntry):
    """A programme, such as USDA Organic."""

    label = models.CharField(max_length=255)
    code = models.CharField(
        max_length=50,
        blank=True,
        validators=[RegexValidator(r"^[A-Z0-9_]+\Z", "Use capitals, digits and underscores.")],
    )
    body = models.ForeignKey(
        CertificationBody, models.PROTECT, null=True, blank=True, related_name="programmes"
    )

    class Meta:
        verbose_name = "programme"
        ordering = [Lower("label"), "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["code"],
                condition=~Q(code=""),
                name="certification_code_is_unique",
                violation_error_message="Another programme has this code.",
            )
        ]

    def __str__(self) -> str:
        return self.label


def today() -> date:
    return timezone.now().date()


class CertificateQuerySet(models.QuerySet["Certificate"]):
    def standing(self) -> "CertificateQuerySet":
        """The present owners' certificates, with today's `is_active`, `status` and `lapses_on`."""
        day = today()
        outside = Q(valid_from__gt=day) | Q(expiration_date__lt=day)
        rows = self.filter(organization=F("product__owner")).annotate(  # type: ignore[no-redef]
            lapses_on=Least("expiration_date", "expiry_date"),
            is_active=Case(When(outside, then=False), default=True, output_field=BooleanField()),
            status=Case(
                When(verified_at=None, then=Value(Status.UNVERIFIED)),
                When(lapses_on__lt=day, then=Value(Status.EXPIRED)),
                default=Value(Status.VERIFIED),
            ),
            gtin=F("product__gtin"),
            present_claim=F("product__claimed_at"),
        )
        return rows.select_related("certification__body").order_by("created_at", "id")

    def to_check(self) -> "CertificateQuerySet":
        return self.standing().filter(verified_at=None)


class Certificate(Identified):
    """One organization's statement that a product holds a certification."""

    product = models.ForeignKey(Product, models.CASCADE, db_index=False, related_name="certificates")
    organization = models.ForeignKey(Organization, models.PROTECT, related_name="+")
    certification = models.ForeignKey(
        Certification, models.PROTECT, related_name="+", verbose_name="programme"
    )
    certificate_number = models.CharField(max_length=100, blank=True)
    issuing_body = models.CharField(max_length=255, blank=True)
    valid_from = models.DateField(null=True)
    expiration_date = models.DateField(null=True)
    expiry_date = models.DateField("expiry date on the document", null=True)
    audit_date = models.DateField(null=True)
    initial_certification_date = models.DateField(null=True)
    scope = models.TextField(blank=True)
    certification_value = models.CharField(max_length=255, blank=True)
    certificate_countries = models.JSONField(default=list)
    verification_url = models.TextField(blank=True)
    metadata = models.JSONField(default=dict)
    metadata_claim = models.DateTimeField(null=True, help_text="The claim that the metadata lasts for.")
    verified_at = models.DateTimeField(null=True)
    verified_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    objects = CertificateQuerySet.as_manager()

    # Set by CertificateQuerySet.standing.
    lapses_on: date | None
    is_active: bool
    status: str
    gtin: str
    present_claim: object

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["product", "organization", "certification"], name="certified_once"
            ),
            models.CheckConstraint(
                condition=Q(expiration_date__gte=F("valid_from")) & Q(expiry_date__gte=F("valid_from")),
                name="certificate_ends_after_it_starts",
            ),
            models.CheckConstraint(
                condition=Q(verified_at=None, verified_by=None)
                | Q(verified_at__isnull=False, verified_by__isnull=False),
                name="certificate_check_has_who_and_when",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.certification} {self.certificate_number}".strip()

    @property
    def issuer(self) -> str:
        body = self.certification.body
        return self.issuing_body or (body.name if body else "")

    @property
    def own_metadata(self) -> dict[str, str]:
        notes: dict[str, str] = self.metadata if self.metadata_claim == self.present_claim else {}
        return notes

    @property
    def is_out_of_date(self) -> bool:
        """Outside its window or past either end date, whether or not staff checked it."""
        return not self.is_active or (self.lapses_on is not None and self.lapses_on < today())
