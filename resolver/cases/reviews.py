"""Brings open cases up to date when a verdict changes without a scan."""

from collections.abc import Collection
from uuid import UUID

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from products.models import TRUSTED, Product
from resolver.cases import ledger
from resolver.decisions.keys import UnitKey
from resolver.decisions.marks import CLEARED, CONFIRMED, OPEN
from resolver.models import Case
from resolver.models.units import gtin_in, serial_in
from resolver.units import reading, store, writing
from resolver.units.reading import StoredUnit

BATCH = 500


def _of_units(wanted: Q) -> QuerySet[Case]:
    return Case.objects.alias(unit_serial=serial_in("key")).filter(wanted).exclude(unit_serial="").order_by()


def _open_cases() -> QuerySet[Case]:
    return _of_units(Q(status=OPEN))


def flag_product(gtin: str, keys: Collection[str] | None = None) -> bool:
    """Flag the product's open cases for `review_waiting`, or those of these units. Tell if there are any."""
    # Asked first, because an import names thousands of keys and most products have no open case.
    has_any = _open_cases().filter(key__startswith=gtin).exists()
    return has_any and _flag(_open_cases().filter(_among(gtin, keys)))


def _among(gtin: str, keys: Collection[str] | None) -> Q:
    return Q(key__startswith=gtin) if keys is None else Q(key__in=keys)


def _flag(cases: QuerySet[Case]) -> bool:
    # A scan locks its unit and then its case, so waiting for a case here could deadlock with it.
    free = cases.select_for_update(skip_locked=True, no_key=True).values("pk")
    with transaction.atomic():
        return Case.objects.filter(pk__in=free).update(awaits_review=True) > 0


def flag_confirmed(gtin: str) -> None:
    """After a former owner's confirmations were struck out."""
    _flag(_of_units(Q(status=CONFIRMED, key__startswith=gtin)))


def notice_new_owners() -> None:
    """An open case is handed over. A confirmed one is copied, so that the next owner can lift it."""
    trusted = Product.objects.filter(gtin=gtin_in(OuterRef("key")), claim_status__in=TRUSTED)
    cases = _of_units(Q(status=OPEN) | Q(status=CONFIRMED, is_passed_on=False)).alias(
        owned=Exists(trusted), by_them=Exists(trusted.filter(owner=OuterRef("organization")))
    )
    stale = Q(organization=None, owned=True) | Q(organization__isnull=False, by_them=False)
    _flag(cases.filter(stale, awaits_review=False))


@transaction.atomic
def review_waiting(gtin: str = "", only: Collection[str] | None = None) -> bool:
    """Review one batch, and tell whether more wait."""
    waiting = Case.objects.filter(_among(gtin, only), awaits_review=True).order_by()
    keys = list(waiting.values_list("key", flat=True)[:BATCH])
    if keys:
        # Units before cases, as a scan locks them. The flag is lowered before the units are read,
        # so a registry change that the read misses raises it again.
        writing.lock(set(keys))
        waiting.filter(key__in=keys).update(awaits_review=False)
        review(set(keys))
    return len(keys) == BATCH


@transaction.atomic
def review(keys: Collection[str]) -> None:
    units = store.read_locked(keys)
    changes = [change for unit in units.values() for change in ledger.follow(unit, unit.judge())]
    store.write([units[key] for key in {change.key for change in changes}])
    ledger.enter(changes)
    confirmed = Case.objects.filter(key__in=keys, status=CONFIRMED).only(
        "key", "organization", "is_passed_on"
    )
    for case in confirmed:
        if case.is_passed_on == (case.owner == units[case.key].registration.owner):
            Case.objects.filter(pk=case.pk).update(is_passed_on=not case.is_passed_on)


@transaction.atomic
def review_shared(gtin: str, owner: UUID) -> None:
    """Clear the product's case if it is about malformed or invented serials alone, and none is so now."""
    ledger.lock_products([gtin])
    case = Case.objects.filter(key=gtin, organization=owner, status=OPEN).first()
    if case is None or [anomaly["type"] for anomaly in case.anomalies] != [ledger.MALFORMED]:
        return
    serials = list(case.events.exclude(serial="").values_list("serial", flat=True))
    for start in range(0, len(serials), BATCH):
        units = reading.read([gtin + serial for serial in serials[start : start + BATCH]])
        if any(map(_is_not_the_brands, units.values())):
            return
    decision = ledger.Decision(
        note="None of these serials is malformed or missing from the registry any more."
    )
    ledger.enter([ledger.Change(UnitKey(gtin), case.owner, CLEARED, [], decision)])


def _is_not_the_brands(unit: StoredUnit) -> bool:
    known = unit.registration
    return (known.policy.registry_complete and not known.is_listed) or ledger.MALFORMED in unit.judge().types
