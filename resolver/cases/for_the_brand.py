"""Evidence that a shopper's answer must not show, which the worker puts into the product's case."""

from collections.abc import Collection
from datetime import timedelta
from uuid import UUID

from django.db import transaction
from django.db.models import Count, Q
from django.utils import timezone

from closient.lib.db.advisory import try_transaction_lock
from products import catalog
from resolver.cases import ledger
from resolver.decisions.facts import Finding
from resolver.decisions.keys import UnitKey
from resolver.decisions.marks import OPEN
from resolver.decisions.reasons import WRONG_CODES
from resolver.models import CaseEvent, WrongCode
from resolver.models.units import gtin_in

# Honest shoppers mistype too. These count only the wrong codes that no right one has followed.
WRONG_ON_ONE_SERIAL, ADDRESSES_ON_ONE_SERIAL, SERIALS_IN_A_DAY = 5, 3, 10
WRONG_CODES_KEPT = timedelta(days=30)


def add_invented(gtin: str, owner: UUID, keys: Collection[str]) -> None:
    """Shoppers have scanned these, and the owner's complete registry lacks them. Each is added once."""
    ledger.lock_products([gtin])
    serials = {UnitKey(key).serial for key in keys}
    events = CaseEvent.objects.filter(case__key=gtin, case__organization=owner, serial__in=serials)
    on_file = events.exclude(serial="").filter(note__startswith=ledger.SENT_BY_A_SHOPPER)
    changes = []
    for serial in sorted(serials - set(on_file.values_list("serial", flat=True))):
        text = f"{ledger.SENT_BY_A_SHOPPER} {serial}. The brand's complete registry does not hold it."
        finding = Finding(ledger.MALFORMED, text)
        changes.append(ledger.Change(UnitKey.of(gtin, serial), owner.hex, OPEN, [finding], is_shared=True))
    ledger.enter(changes)


@transaction.atomic
def add_wrong_codes() -> None:
    if not try_transaction_lock("wrong codes"):
        return
    now = timezone.now()
    WrongCode.objects.filter(at__lt=now - WRONG_CODES_KEPT).delete()
    known = WrongCode.objects.filter(at__lte=now)
    by_unit = known.values("key").annotate(tries=Count("*"), addresses=Count("shopper", distinct=True))
    recent = known.filter(at__gt=now - timedelta(days=1)).annotate(gtin=gtin_in("key"))
    products = recent.values("gtin").annotate(serials=Count("key", distinct=True))
    widespread = recent.filter(gtin__in=products.filter(serials__gte=SERIALS_IN_A_DAY).values("gtin"))
    repeated = Q(tries__gte=WRONG_ON_ONE_SERIAL) | Q(addresses__gte=ADDRESSES_ON_ONE_SERIAL)
    keys = {
        *by_unit.filter(repeated).values_list("key", flat=True),
        *widespread.values_list("key", flat=True),
    }
    owners, changes = catalog.trusted_owners({UnitKey(key).gtin for key in keys}), []
    for row in by_unit.filter(key__in=keys).order_by("key"):
        key = UnitKey(row["key"])
        text = (
            f"Wrong hidden codes were given for the serial {key.serial}: "
            f"{row['tries']} from {row['addresses']} address{'es' * (row['addresses'] > 1)}."
        )
        owner = owners[key.gtin].hex if key.gtin in owners else ""
        changes.append(ledger.Change(key, owner, OPEN, [Finding(WRONG_CODES, text)], is_shared=True))
    ledger.enter(changes)
    known.filter(key__in=keys).delete()
