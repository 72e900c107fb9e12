"""A trusted owner's registry for one product, and its policy."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import Any
from uuid import UUID

from django.db import transaction

from closient.gs1 import MAX_VALUE_LENGTH
from closient.lib.web.errors import Conflict, Invalid
from orgs.models import Organization
from products import catalog
from products.models import Product
from resolver.cases import reviews
from resolver.decisions.policy import Policy
from resolver.models import Registry

# Past this, it is cheaper to review every open case than to look each serial up.
FEW_SERIALS = 10_000


def find(gtin: str, owner: Organization, *, lock: bool = False) -> Registry:
    return of(catalog.find(gtin, lock=lock), owner)


def of(product: Product, owner: Organization) -> Registry:
    """The owner's registry. If it has declared nothing, this is an empty one that is not stored."""
    catalog.require_trusted_owner(product, owner)
    stored = Registry.objects.filter(gtin=product.gtin, organization=owner).first()
    registry = stored or Registry(gtin=product.gtin, organization=owner)
    registry.former_owners = [UUID(one) for one in product.former_owners]
    return registry


@transaction.atomic
def strike_out(registry: Registry) -> None:
    """For staff: a former owner's blocks, confirmations, lots and dates stop counting."""
    product, organization = catalog.find(registry.gtin, lock=True), registry.organization_id.hex
    if organization not in product.former_owners:
        raise Conflict("Only a former owner's word can be struck out. Reject a present owner's claim.")
    product.former_owners.remove(organization)
    product.save(update_fields=["former_owners"])
    reviews.flag_product(registry.gtin)
    reviews.flag_confirmed(registry.gtin)


@contextmanager
def locked(gtin: str, owner: Organization) -> Iterator[Registry]:
    """The product's registry, locked against other writers until the transaction ends."""
    with transaction.atomic():
        registry = find(gtin, owner, lock=True)
        yield registry
        registry.save()


@contextmanager
def editing(gtin: str, owner: Organization, serials: Collection[str] | None = None) -> Iterator[Registry]:
    """For a change that can alter verdicts: open cases are reviewed against it.

    Name the `serials` if it alters no others. They are read once the change is made.
    """
    with locked(gtin, owner) as registry:
        yield registry
        keys = None if serials is None or len(serials) > FEW_SERIALS else [gtin + one for one in serials]
        has_cases = reviews.flag_product(gtin, keys)
    if has_cases:
        # One batch now, so that the caller sees its effect. The worker does any more.
        reviews.review_waiting(gtin, keys)
    policy = policy_of(registry)
    if serials is None or policy.registry_complete or any(map(policy.fault_in, serials)):
        reviews.review_shared(gtin, owner.id)


@contextmanager
def rehearsing(gtin: str, owner: Organization) -> Iterator[Registry]:
    """For a dry run: the change is made and then rolled back."""
    with transaction.atomic():
        yield find(gtin, owner, lock=True)
        transaction.set_rollback(True)


def importing(
    gtin: str, owner: Organization, serials: Collection[str], dry_run: bool
) -> AbstractContextManager[Registry]:
    return rehearsing(gtin, owner) if dry_run else editing(gtin, owner, serials)


def policy_of(registry: Registry) -> Policy:
    return Policy(**registry.policy)


def declare(registry: Registry, values: Mapping[str, Any]) -> None:
    checked(values)
    registry.policy = dict(values)


def checked(values: Mapping[str, Any]) -> Policy:
    policy = Policy(**values)
    longest = policy.max_length or MAX_VALUE_LENGTH
    if (policy.min_length or 0) > longest:
        raise Invalid("min_length", f"min_length is greater than max_length ({longest}).")
    if len(policy.prefix) > longest:
        raise Invalid("prefix", f"The prefix is longer than max_length ({longest}).")
    return policy
