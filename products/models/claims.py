from django.conf import settings
from django.db import models
from django.db.models import Q

from closient.lib.web.ids import Identified
from orgs.models import Organization
from products.models.products import ClaimStatus, Product


class Claim(Product):
    """A product in the admin's queue of disputed and reported claims."""

    class Meta:
        proxy = True
        verbose_name = "claim to review"
        verbose_name_plural = "claims to review"


class ClaimEvent(models.Model):
    """Who changed a claim, when and why. No status means that the claim was given up."""

    product = models.ForeignKey(Product, models.CASCADE, related_name="claim_events")
    organization = models.ForeignKey(Organization, models.PROTECT, related_name="+")
    status = models.CharField(max_length=14, choices=ClaimStatus, blank=True)
    actor = models.TextField()
    reason = models.TextField()
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.reason


class Relationship(models.TextChoices):
    BRAND_REP = "brand_rep", "Brand representative"
    LEGAL = "legal"
    CONSUMER = "consumer"
    COMPETITOR = "competitor"
    STAFF = "staff"
    OTHER = "other"


class ClaimReport(Identified):
    product = models.ForeignKey(Product, models.CASCADE, related_name="claim_reports")
    claimant = models.ForeignKey(Organization, models.PROTECT, null=True, related_name="+")
    reporter_email = models.EmailField()
    reporter_relationship = models.CharField(max_length=10, choices=Relationship)
    reporter_company = models.CharField(max_length=255, blank=True)
    reporter_phone = models.CharField(max_length=50, blank=True)
    supporting_url = models.TextField("supporting URL", blank=True)
    reason = models.TextField()
    closed_at = models.DateTimeField(null=True)
    closed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-created_at"]
        indexes = [models.Index(fields=["product"], condition=Q(closed_at=None), name="claim_report_open")]

    def __str__(self) -> str:
        return f"Report by {self.reporter_email}"


class CheckedPrefix(models.Model):
    """A company prefix as claims were last checked against it. Any difference from today's is work."""

    organization_id = models.UUIDField()
    digits = models.CharField(max_length=12)

    def __str__(self) -> str:
        return self.digits
