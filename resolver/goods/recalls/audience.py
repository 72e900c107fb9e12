"""Whom a recall concerns."""

from django.db.models import QuerySet

from orgs.models import Organization
from products import catalog
from resolver.models import Recall


def concerning(organization: Organization) -> QuerySet[Recall]:
    """Every recall for a retailer, and for anyone else those of its own products."""
    recalls = Recall.objects.all()
    return (
        recalls if organization.is_retailer else recalls.filter(gtin__in=catalog.trusted_gtins(organization))
    )
