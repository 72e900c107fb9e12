"""Anyone's objection to a claim, queued for staff."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils import timezone

from products.models import ClaimReport, Product


def file(product: Product, details: Mapping[str, Any]) -> ClaimReport:
    given = {name: value for name, value in details.items() if value}
    return ClaimReport.objects.create(product=product, claimant_id=product.owner_id, **given)


def close(reports: QuerySet[ClaimReport], staff: User) -> None:
    reports.filter(closed_at=None).update(closed_at=timezone.now(), closed_by=staff)
