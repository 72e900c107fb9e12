"""The background job that compares claims with GS1 company prefixes."""

from collections import defaultdict
from uuid import UUID

from django.db import transaction
from django.db.models import Q

from closient.gs1 import Gtin
from closient.lib.db.advisory import try_transaction_lock
from orgs.models import CompanyPrefix
from products import records
from products.models import CheckedPrefix, ClaimEvent, ClaimStatus, Contribution, Product
from products.provenance import is_organization

BATCH = 2000
ACTOR = "The prefix check"


@transaction.atomic
def check_claims() -> bool:
    """Check one batch, and tell whether more wait."""
    # One node at a time, or a check against old prefixes could commit after their change was noticed.
    if not try_transaction_lock("prefix check"):
        return False
    _notice_changed_prefixes()
    waiting = Product.objects.filter(awaits_prefix_check=True).select_for_update(
        skip_locked=True, no_key=True
    )
    claims = list(waiting.only("gtin", "owner", "claim_status", "former_owners")[:BATCH])
    if not claims:
        return False
    candidates = {product: Gtin(product.gtin).prefix_candidates() for product in claims}
    holders = defaultdict(set)
    known = CheckedPrefix.objects.filter(
        digits__in={digits for some in candidates.values() for digits in some}
    )
    for digits, organization_id in known.values_list("digits", "organization_id"):
        holders[digits].add(organization_id)
    events = []
    for product, prefixes in candidates.items():
        status, reason = _outcome(product.owner_id, {digits: holders[digits] for digits in prefixes})
        if product.owner_id and product.claim_status not in (status, ClaimStatus.VERIFIED):
            if (former_owners := product.former_owners_after(status)) != product.former_owners:
                Product.objects.filter(pk=product.pk).update(former_owners=former_owners)
            events.append(
                ClaimEvent(
                    product=product,
                    organization_id=product.owner_id,
                    status=status,
                    actor=ACTOR,
                    reason=reason,
                )
            )
    for status in {event.status for event in events}:
        moved = [event.product_id for event in events if event.status == status]
        Product.objects.filter(pk__in=moved).update(claim_status=status)
    ClaimEvent.objects.bulk_create(events)
    Product.objects.filter(pk__in=[product.pk for product in claims]).update(awaits_prefix_check=False)
    _settle_shared({event.product_id: event.organization_id.hex for event in events})
    return len(claims) == BATCH


def _settle_shared(owners: dict[UUID, str]) -> None:
    """Whether other organizations' values count depends on whether the owner is trusted."""
    said = Contribution.objects.filter(product__in=owners).values_list("product_id", "product__gtin", "voice")
    records.settle_again({gtin for pk, gtin, voice in said if voice != owners[pk] and is_organization(voice)})


def _outcome(owner_id: UUID | None, holders: dict[str, set[UUID]]) -> tuple[str, str]:
    for digits, organizations in holders.items():
        if owner_id in organizations:
            return ClaimStatus.PREFIX_MATCHED, f"The GTIN is under the owner's company prefix {digits}."
    for digits, organizations in holders.items():
        if organizations:
            return ClaimStatus.DISPUTED, f"The GTIN is under another organization's company prefix {digits}."
    return ClaimStatus.UNVERIFIED, "The GTIN is under no known company prefix."


def _notice_changed_prefixes() -> None:
    live = CompanyPrefix.objects.order_by().values_list("organization_id", "digits")
    checked = CheckedPrefix.objects.values_list("organization_id", "digits")
    added, removed = list(live.difference(checked)), list(checked.difference(live))
    for organization_id, digits in removed:
        CheckedPrefix.objects.filter(organization_id=organization_id, digits=digits).delete()
    CheckedPrefix.objects.bulk_create(CheckedPrefix(organization_id=o, digits=digits) for o, digits in added)
    for digits in {digits for _, digits in added + removed}:
        under = Q(*(Q(gtin__startswith=f"{indicator}{digits}") for indicator in range(10)), _connector=Q.OR)
        Product.objects.filter(under, owner__isnull=False).update(awaits_prefix_check=True)
