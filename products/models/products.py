from uuid import UUID

from django.db import models
from django.db.models import Q

from closient.lib.web.ids import Identified
from orgs.models import Organization


class DataSource(models.TextChoices):
    CROWD_SOURCED = "crowd_sourced"
    CLAIMED = "claimed"
    IMPORTED = "imported"
    AI_EXTRACTED = "ai_extracted", "AI extracted"
    BRAND_SITE_CRAWL = "brand_site_crawl"
    GTIN1_AUTHORITATIVE = "gtin1_authoritative", "GTIN1 authoritative"
    EXTERNAL_API = "external_api", "External API"
    OPEN_FOOD_FACTS = "open_food_facts"
    USDA_FDC = "usda_fdc", "USDA FoodData Central"
    FDA_NDC = "fda_ndc", "FDA NDC Directory"
    AFFILIATE_FEED = "affiliate_feed"
    DATAKICK = "datakick"
    COMMON_CRAWL_WDC = "common_crawl_wdc", "Web Data Commons"


class ClaimStatus(models.TextChoices):
    UNVERIFIED = "unverified"
    PREFIX_MATCHED = "prefix_matched"
    VERIFIED = "verified"
    DISPUTED = "disputed"
    REJECTED = "rejected"


TRUSTED = (ClaimStatus.PREFIX_MATCHED, ClaimStatus.VERIFIED)


class ProductQuerySet(models.QuerySet["Product"]):
    def to_review(self) -> "ProductQuerySet":
        disputed = Product.objects.filter(claim_status=ClaimStatus.DISPUTED).values("pk")
        reported = Product.objects.filter(claim_reports__isnull=False, claim_reports__closed_at=None).values(
            "pk"
        )
        return self.filter(pk__in=disputed.union(reported))


class Product(Identified):
    """The record that the contributions settle on. products.records writes it."""

    gtin = models.CharField("GTIN", max_length=14, unique=True, db_collation="C")
    product_name = models.CharField(max_length=255, blank=True)
    brand = models.CharField(max_length=255, blank=True)
    manufacturer = models.CharField(max_length=255, blank=True)
    description = models.TextField(blank=True)
    image_url = models.TextField("image URL", blank=True)
    country_of_origin = models.CharField(max_length=2, blank=True)
    net_content = models.CharField(max_length=100, blank=True)
    net_content_value = models.FloatField(null=True)
    net_content_uom = models.CharField("net content unit", max_length=3, blank=True)
    ingredients = models.TextField(blank=True)
    # One list for each span, as products.ingredients describes: they are only ever read together.
    spans = models.JSONField(default=list)
    # Lists of ids. Null where nothing is declared, which is not the same as declaring none.
    allergens = models.JSONField("declared allergens", null=True)
    may_contain = models.JSONField("declared traces", null=True)

    length = models.FloatField(null=True)
    length_uom = models.CharField("length unit", max_length=10, blank=True)
    width = models.FloatField(null=True)
    width_uom = models.CharField("width unit", max_length=10, blank=True)
    height = models.FloatField(null=True)
    height_uom = models.CharField("height unit", max_length=10, blank=True)
    depth = models.FloatField(null=True)
    depth_uom = models.CharField("depth unit", max_length=10, blank=True)
    gross_weight = models.FloatField(null=True)
    gross_weight_uom = models.CharField("gross weight unit", max_length=10, blank=True)
    net_weight = models.FloatField(null=True)
    net_weight_uom = models.CharField("net weight unit", max_length=10, blank=True)
    gpc_brick_code = models.CharField("GPC brick", max_length=8, blank=True)
    gpc_class_code = models.CharField("GPC class", max_length=8, blank=True)
    gpc_family_code = models.CharField("GPC family", max_length=8, blank=True)
    gpc_segment_code = models.CharField("GPC segment", max_length=8, blank=True)

    data_source = models.CharField(max_length=20, choices=DataSource, default=DataSource.CROWD_SOURCED)
    confidence_score = models.FloatField(default=0)
    field_confidence = models.JSONField(default=dict)
    # The source of each value that is not the owner's.
    field_sources = models.JSONField(default=dict)
    # The label reader's version when the record was last settled.
    settled_version = models.PositiveSmallIntegerField(default=0, db_index=True)

    owner = models.ForeignKey(
        Organization, models.PROTECT, null=True, db_index=False, related_name="products"
    )
    claim_status = models.CharField(max_length=14, choices=ClaimStatus, blank=True)
    claimed_at = models.DateTimeField(null=True)
    # The hex ids of those who were its trusted owner, the latest last. Their blocks, confirmations, lots
    # and dates still count. One whose claim staff rejected is not among them.
    former_owners = models.JSONField(default=list, db_default=[])
    awaits_prefix_check = models.BooleanField(default=False)
    metadata = models.JSONField(default=dict)

    objects = ProductQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["owner", "gtin"], condition=Q(owner__isnull=False), name="product_by_owner"),
            models.Index(
                fields=["gtin"], condition=Q(awaits_prefix_check=True), name="product_awaiting_check"
            ),
            models.Index(fields=["gtin"], condition=Q(claim_status="disputed"), name="product_disputed"),
        ]
        constraints = [
            models.CheckConstraint(condition=Q(gtin__regex=r"^[0-9]{14}$"), name="product_gtin_is_14_digits"),
            models.CheckConstraint(
                condition=Q(confidence_score__range=(0, 1)), name="product_confidence_range"
            ),
            models.CheckConstraint(
                condition=Q(owner=None, claimed_at=None, claim_status__in=["", "rejected"], metadata={})
                | Q(owner__isnull=False, claimed_at__isnull=False) & ~Q(claim_status__in=["", "rejected"]),
                name="product_claim_is_whole",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.product_name or 'Unnamed product'} ({self.gtin})"

    @property
    def trusted_owner_id(self) -> UUID | None:
        return self.owner_id if self.claim_status in TRUSTED else None

    def former_owners_after(self, status: str) -> list[str]:
        """What `former_owners` becomes when the present claim gets this status."""
        owner = self.owner_id.hex if self.owner_id else ""
        others = [one for one in self.former_owners if one != owner]
        if status == ClaimStatus.REJECTED or status in TRUSTED:
            return others
        return [*others, owner] if self.trusted_owner_id else list(self.former_owners)


class Contribution(models.Model):
    """What one voice, an organization or an imported source, says about one product."""

    product = models.ForeignKey(Product, models.CASCADE, db_index=False, related_name="contributions")
    voice = models.CharField(
        max_length=32, db_collation="C", help_text="A source, or an organization's UUID."
    )
    values = models.JSONField(default=dict)
    # What the owner last refused for each field, so that sending it again brings nothing back.
    refused = models.JSONField(default=dict)
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["product", "voice"], name="one_contribution_per_voice")
        ]

    def __str__(self) -> str:
        return f"{self.voice} on {self.product_id}"


class Substance(Identified):
    """An ingredient that all its synonyms share. Only staff rename it."""

    key = models.CharField(max_length=200, unique=True, db_collation="C", editable=False)
    name = models.CharField(max_length=200)

    def __str__(self) -> str:
        return self.name
