from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from closient.lib.web.ids import Identified
from orgs.models import Member


class Pace(models.TextChoices):
    NEVER = "", "Never"
    AT_ONCE = "at_once", "At once"
    DAILY = "daily", "Once a day"


class Subscription(models.Model):
    """What a member is emailed about, and how far they have been told."""

    member = models.OneToOneField(Member, models.CASCADE, primary_key=True, related_name="+")
    cases = models.TextField(choices=Pace, blank=True)
    recalls = models.BooleanField(default=False)
    certificates = models.BooleanField(default=False)

    cases_through = models.DateTimeField(default=timezone.now)
    cases_sent_at = models.DateTimeField(null=True)
    recalls_through = models.DateTimeField(default=timezone.now)
    recalls_sent_at = models.DateTimeField(null=True)
    notices_through = models.DateTimeField(default=timezone.now)
    notices_sent_at = models.DateTimeField(null=True)
    certificates_checked_on = models.DateField(null=True)
    # Each as its id and the day that it lapses, so that a renewed one is told of again.
    certificates_told = models.JSONField(default=list)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.member)


class Upload(Identified):
    """A file between its preview and its confirmation, and then its result. Any node may show them."""

    member = models.ForeignKey(Member, models.CASCADE, related_name="+")
    kind = models.TextField()
    gtin = models.TextField(blank=True)
    name = models.TextField()
    content = models.BinaryField(help_text="It is erased once the file is confirmed.")
    result = models.JSONField(null=True, encoder=DjangoJSONEncoder)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
