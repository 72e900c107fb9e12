"""Whom a recall concerns."""

from django.db.models import QuerySet

from orgs.models import Organization
from products import catalog
from resolver.models import Recall


def concerning(organization: Organization) -> QuerySet[Recall]:
    """Every recall that a retailer may see, and for anyone else those of its own products."""
    recalls = Recall.objects.visible_to(organization)
    return (
        recalls if organization.is_retailer else recalls.filter(gtin__in=catalog.trusted_gtins(organization))
    )


def is_trusted_owner(organization: Organization, recall: Recall) -> bool:
    return catalog.trusted_gtins(organization).filter(gtin=recall.gtin).exists()
