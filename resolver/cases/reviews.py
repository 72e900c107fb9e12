"""Brings open cases up to date when a verdict changes without a scan."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Left

from products.models import TRUSTED, Product
from resolver.cases import ledger
from resolver.models import Case
from resolver.scans import store
from resolver.verdicts.marks import OPEN

BATCH = 500


def _open_cases() -> QuerySet[Case]:
    return Case.objects.filter(status=OPEN, key__regex=r"^.{15}").order_by()


def after_registry_change(gtin: str) -> None:
    """Review the product's open cases: one batch now, and any more in the background."""
    if _open_cases().filter(key__startswith=gtin).update(awaits_review=True):
        review_waiting(gtin)


def notice_new_owners() -> None:
    trusted = Product.objects.filter(gtin=Left(OuterRef("key"), 14), claim_status__in=TRUSTED)
    cases = _open_cases().alias(
        owned=Exists(trusted), by_them=Exists(trusted.filter(owner=OuterRef("organization")))
    )
    stale = Q(organization=None, owned=True) | Q(organization__isnull=False, by_them=False)
    cases.filter(stale, awaits_review=False).update(awaits_review=True)


@transaction.atomic
def review_waiting(gtin: str = "") -> bool:
    """Review one batch, and tell whether more wait."""
    waiting = Case.objects.filter(awaits_review=True, key__startswith=gtin).order_by()
    keys = list(waiting.values_list("key", flat=True)[:BATCH])
    if keys:
        # Units before cases, as a scan locks them. The flag is lowered before the units are read,
        # so a registry change that the read misses raises it again.
        store.lock(set(keys))
        waiting.filter(key__in=keys).update(awaits_review=False)
        review(set(keys))
    return len(keys) == BATCH


@transaction.atomic
def review(keys: Collection[str]) -> None:
    units = store.read_locked(keys)
    changes = [change for unit in units.values() for change in ledger.follow(unit, unit.judge())]
    store.write([units[key] for key in {change.key for change in changes}])
    ledger.enter(changes)
