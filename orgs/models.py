from django.conf import settings
from django.contrib.postgres.functions import RandomUUID
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Floor, Now
from django.utils import timezone

from closient.lib.web.ids import Identified

DEFAULT_PER_MINUTE = 300
MAX_PER_MINUTE = 1_000_000_000
PREFIX_PATTERN = r"^[0-9]{4,12}$"
# Positions are indexed by bands of latitude, 2.2 km high, and within a band by longitude.
BANDS_A_DEGREE = 50
LATITUDE_BAND = Floor(F("lat") * BANDS_A_DEGREE)
_NAMES_A_SHOP = Q(revoked_at=None, gln__gt="")


class Role(models.TextChoices):
    MANAGER = "manager"
    EDITOR = "editor"
    READONLY = "readonly", "Read-only"


class Organization(Identified):
    name = models.CharField(max_length=255)
    is_retailer = models.BooleanField("retailer", default=False, help_text="Its keys may record scans.")

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name


class CompanyPrefix(models.Model):
    organization = models.ForeignKey(Organization, models.CASCADE, related_name="prefixes")
    digits = models.CharField(
        max_length=12,
        db_index=True,
        validators=[RegexValidator(PREFIX_PATTERN, "A GS1 company prefix is 4 to 12 digits.")],
        help_text="The GS1 company prefix. Put a 0 in front of a U.P.C. company prefix.",
    )

    class Meta:
        verbose_name_plural = "company prefixes"
        ordering = ["digits"]
        constraints = [
            models.UniqueConstraint(fields=["organization", "digits"], name="prefix_once_per_organization"),
            models.CheckConstraint(condition=Q(digits__regex=PREFIX_PATTERN), name="prefix_is_digits"),
        ]

    def __str__(self) -> str:
        return self.digits


class ApiKeyQuerySet(models.QuerySet["ApiKey"]):
    def usable(self) -> "ApiKeyQuerySet":
        return self.filter(revoked_at=None).exclude(expires_at__lte=timezone.now())


class ApiKey(Identified):
    organization = models.ForeignKey(Organization, models.CASCADE, related_name="keys")
    name = models.CharField(max_length=255, blank=True)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    hint = models.CharField("starts with", max_length=8, editable=False)
    role = models.CharField(max_length=8, choices=Role, default=Role.READONLY)
    per_minute = models.PositiveIntegerField(
        "calls a minute",
        default=DEFAULT_PER_MINUTE,
        validators=[MinValueValidator(1), MaxValueValidator(MAX_PER_MINUTE)],
    )
    gln = models.CharField("shop GLN", max_length=13, blank=True)
    lat = models.FloatField("shop latitude", null=True, blank=True)
    lon = models.FloatField("shop longitude", null=True, blank=True)
    expires_at = models.DateTimeField(null=True, blank=True)
    last_used_at = models.DateTimeField(null=True, editable=False)
    revoked_at = models.DateTimeField(null=True, editable=False)

    objects = ApiKeyQuerySet.as_manager()

    class Meta:
        verbose_name = "API key"
        ordering = ["-created_at", "id"]
        # A key with both a GLN and a position is an entry in its retailer's shop directory.
        indexes = [
            models.Index(
                fields=["organization", "gln", "created_at", "id"], condition=_NAMES_A_SHOP, name="key_by_gln"
            ),
            models.Index(
                F("organization"), LATITUDE_BAND, F("lon"), condition=_NAMES_A_SHOP, name="key_by_position"
            ),
        ]
        constraints = [
            models.CheckConstraint(condition=Q(role__in=Role.values), name="key_role_is_known"),
            models.CheckConstraint(condition=Q(per_minute__gte=1), name="key_limit_is_positive"),
            models.CheckConstraint(
                condition=Q(lat=None, lon=None)
                | Q(lat__isnull=False, lon__isnull=False, lat__range=(-90, 90), lon__range=(-180, 180)),
                name="key_shop_is_on_earth",
                violation_error_message="Give both a latitude (-90 to 90) and a longitude (-180 to 180).",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name or self.role} ({self.hint}…)"


class Member(Identified):
    """A person in an organization, with the rights of a key of that role. The username is their address."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    organization = models.ForeignKey(Organization, models.CASCADE, db_index=False, related_name="members")
    role = models.CharField(max_length=8, choices=Role)

    class Meta:
        ordering = ["created_at", "id"]
        constraints = [
            models.UniqueConstraint(fields=["organization", "user"], name="member_once"),
            models.CheckConstraint(condition=Q(role__in=Role.values), name="member_role_is_known"),
        ]

    def __str__(self) -> str:
        return self.user.get_username()


class Invitation(Identified):
    organization = models.ForeignKey(Organization, models.CASCADE, related_name="invitations")
    email = models.EmailField(max_length=150)
    role = models.CharField(max_length=8, choices=Role)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    expires_at = models.DateTimeField(editable=False)
    # Empty for staff. It goes with its sender, or a removed manager could let themselves back in.
    sender = models.ForeignKey(Member, models.CASCADE, null=True, editable=False, related_name="invitations")

    class Meta:
        ordering = ["-created_at", "id"]

    def __str__(self) -> str:
        return self.email


class Email(models.Model):
    """A message that waits for the worker. It is removed once it is sent."""

    to = models.TextField()
    subject = models.TextField()
    body = models.TextField()
    unsubscribe_url = models.TextField(blank=True)
    attempts = models.IntegerField(default=0)
    next_attempt_at = models.DateTimeField(
        default=timezone.now,
        db_index=True,
        null=True,
        help_text="Empty once the recipient is refused for good.",
    )
    error = models.TextField(blank=True, db_default="", help_text="Why the last try failed.")
    invitation = models.OneToOneField(Invitation, models.CASCADE, null=True, related_name="letter")
    message_id = models.UUIDField(db_default=RandomUUID())
    created_at = models.DateTimeField("queued at", db_default=Now())

    class Meta:
        verbose_name = "unsent email"
        default_permissions = ("view", "change", "delete")

    def __str__(self) -> str:
        return self.subject


class RateCounter(models.Model):
    """One window of one rate limit. The table is unlogged: a database crash restarts the windows."""

    key = models.TextField(primary_key=True, db_collation="C")
    count = models.BigIntegerField()
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.key


class SharedSecret(models.Model):
    """The generated secret key of the nodes on this database. It has one row at most."""

    id = models.SmallIntegerField(primary_key=True, default=1)
    value = models.TextField()

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(id=1), name="one_shared_secret")]

    def __str__(self) -> str:
        return "The shared secret"


class UntrustedProxy(models.Model):
    """A sender of forwarded requests that were not believed. All public ones share the empty address."""

    address = models.TextField(primary_key=True)
    seen_at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.address or "a public address"
