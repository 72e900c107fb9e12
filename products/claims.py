"""Taking, giving up and deciding on claims. Each function changes a locked record."""

from django.utils import timezone

from closient.lib.web.errors import Conflict, Forbidden
from orgs.models import Organization
from products.models import ClaimEvent, ClaimStatus, Product
from products.records import Record


def is_barred(product: Product, organization: Organization) -> bool:
    """Its claim was rejected, and staff have not handed it the product since."""
    latest = product.claim_events.filter(organization=organization).first()
    return latest is not None and latest.status == ClaimStatus.REJECTED


def take(record: Record, organization: Organization, actor: str) -> None:
    product = record.product
    if product.owner_id == organization.id:
        return
    if product.owner_id:
        raise Conflict(f"Another organization holds {product.gtin}. If that is wrong, use report-claim.")
    if not record.is_new and is_barred(product, organization):
        raise Forbidden(
            f"Staff rejected your organization's claim to {product.gtin}, so it cannot claim it again."
        )
    _grant(record, organization, actor, "Created and claimed." if record.is_new else "Claimed.")


def release(record: Record, actor: str, reason: str, status: str = "") -> None:
    set_status(record, status, actor, reason)
    product = record.product
    product.owner, product.claimed_at, product.metadata, product.awaits_prefix_check = None, None, {}, False


def reject(record: Record, actor: str, reason: str) -> None:
    """Free the GTIN, and strike out what its holder said about the product."""
    voice = record.owner_voice
    release(record, actor, reason, ClaimStatus.REJECTED)
    record.set_voice(voice or "", {})


def withdraw_verification(record: Record, actor: str, reason: str) -> None:
    set_status(record, ClaimStatus.UNVERIFIED, actor, reason)
    record.product.awaits_prefix_check = True


def transfer(record: Record, organization: Organization, actor: str, reason: str) -> None:
    if record.product.owner_id == organization.id:
        raise Conflict(f"{organization} already holds {record.product.gtin}.")
    if record.product.owner_id:
        release(record, actor, f"Transferred to {organization}: {reason}")
    _grant(record, organization, actor, f"Transferred: {reason}")


def set_status(record: Record, status: str, actor: str, reason: str) -> None:
    product = record.product
    if product.owner_id is None:
        raise Conflict(f"Nobody holds {product.gtin}.")
    product.former_owners = product.former_owners_after(status)
    product.claim_status, record.is_changed = status, True
    record.claim_events.append(
        ClaimEvent(
            product=product, organization_id=product.owner_id, status=status, actor=actor, reason=reason
        )
    )


def _grant(record: Record, organization: Organization, actor: str, reason: str) -> None:
    product = record.product
    product.owner, product.claimed_at, product.awaits_prefix_check = organization, timezone.now(), True
    set_status(record, ClaimStatus.UNVERIFIED, actor, reason)
