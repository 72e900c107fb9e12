from django.db import models
from django.db.models import F, Q

from closient.lib.web.countries import country_of_zone
from orgs.models import LATITUDE_BAND, Organization


class Shop(models.Model):
    """An entry in a retailer's own directory. Another retailer may list the same GLN."""

    organization = models.ForeignKey(Organization, models.CASCADE, db_index=False, related_name="shops")
    gln = models.TextField("GLN")
    name = models.TextField(blank=True)
    lat = models.FloatField("latitude", null=True)
    lon = models.FloatField("longitude", null=True)
    timezone = models.TextField("time zone", blank=True)
    stated_country = models.TextField(blank=True, db_default="", default="")

    class Meta:
        ordering = ["gln", "organization_id"]
        indexes = [models.Index(F("organization"), LATITUDE_BAND, F("lon"), name="shop_by_position")]
        constraints = [
            models.UniqueConstraint(fields=["organization", "gln"], name="shop_once_per_retailer"),
            models.CheckConstraint(condition=Q(gln__regex=r"^[0-9]{13}$"), name="shop_gln_is_digits"),
            models.CheckConstraint(
                condition=Q(lat=None, lon=None)
                | Q(lat__isnull=False, lon__isnull=False, lat__range=(-90, 90), lon__range=(-180, 180))
                & ~Q(lat=0, lon=0),
                name="shop_is_on_earth",
            ),
        ]

    def __str__(self) -> str:
        return self.name or self.gln

    @property
    def country(self) -> str:
        return self.stated_country or country_of_zone(self.timezone)
