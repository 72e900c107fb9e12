"""Finding, creating and describing one product."""

from collections.abc import Callable, Collection, Mapping
from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from closient.lib.web import metadata
from closient.lib.web.errors import Conflict, Forbidden, Invalid, NotFound
from orgs.models import Organization
from products import claims, fields, records
from products.models import TRUSTED, Product
from products.records import Record


def find(gtin: str, *, lock: bool = False) -> Product:
    rows = Product.objects.select_for_update(no_key=True) if lock else Product.objects.all()
    product = rows.filter(gtin=gtin).first()
    if product is None:
        raise _unknown(gtin)
    return records.up_to_date(product)


def lock_owned(gtin: str, organization: Organization) -> Product:
    """The organization's own product, which cannot change hands before the transaction ends."""
    product = find(gtin, lock=True)
    require_owner(product, organization)
    return product


def trusted_gtins(organization: Organization) -> QuerySet[Product, str]:
    """Those of the GTINs whose trusted owner is this organization."""
    return Product.objects.filter(owner=organization, claim_status__in=TRUSTED).values_list("gtin", flat=True)


def trusted_owners(gtins: Collection[str]) -> dict[str, UUID]:
    """The trusted owner of each of these GTINs that has one."""
    products = Product.objects.filter(gtin__in=gtins, claim_status__in=TRUSTED).order_by()
    return {gtin: owner for gtin, owner in products.values_list("gtin", "owner_id") if owner}


def standing_owners(gtins: Collection[str]) -> dict[str, list[str]]:
    """By GTIN, the hex ids of its trusted owner and of the former owners whose word stands."""
    products = Product.objects.filter(gtin__in=gtins).only("gtin", "owner", "claim_status", "former_owners")
    return {
        product.gtin: [*product.former_owners, *([owner.hex] if (owner := product.trusted_owner_id) else [])]
        for product in products
    }


def _unknown(gtin: str) -> NotFound:
    return NotFound(f"No product has the GTIN {gtin}.")


def require_owner(product: Product, organization: Organization) -> None:
    if product.owner_id != organization.id:
        state = "belongs to another organization" if product.owner_id else "is unclaimed: claim it first"
        raise Forbidden(f"Only its owner may do this, and {product.gtin} {state}.")


def require_trusted_owner(product: Product, organization: Organization) -> None:
    require_owner(product, organization)
    if product.trusted_owner_id is None:
        raise Forbidden(
            f"Only a trusted owner may do this, and your claim to {product.gtin} is {product.claim_status}. "
            "Ask staff to register your GS1 company prefix, or to verify the claim."
        )


def change(gtin: str, apply: Callable[[Record], object]) -> Product:
    """Change one existing product under its lock."""

    def on_record(found: dict[str, Record]) -> Product:
        if found[gtin].is_new:
            raise _unknown(gtin)
        apply(found[gtin])
        return found[gtin].product

    return records.edit([gtin], on_record)


def create(gtin: str, organization: Organization, actor: str, changes: Mapping[str, Any]) -> Product:
    def on_record(found: dict[str, Record]) -> Product:
        record = found[gtin]
        if not record.is_new:
            raise Conflict(f"The GTIN {gtin} already exists, and {_standing(record.product, organization)}.")
        claims.take(record, organization, actor)
        describe(
            record, organization, {name: value for name, value in changes.items() if fields.is_filled(value)}
        )
        return record.product

    return records.edit([gtin], on_record)


def _standing(product: Product, organization: Organization) -> str:
    if product.owner_id:
        return "it is yours" if product.owner_id == organization.id else "another organization holds it"
    if claims.is_barred(product, organization):
        return "staff rejected your organization as its owner"
    return f"it can be claimed: POST /products/api/v1/products/{product.gtin}/claim"


def describe(record: Record, organization: Organization, changes: Mapping[str, Any]) -> None:
    """Apply the owner's descriptive values and metadata."""
    require_owner(record.product, organization)
    values, notes = dict(changes), record.product.metadata
    if "metadata" in values:
        notes = metadata.merged(notes, values.pop("metadata"))
    record.say(organization.id.hex, values)
    if notes != record.product.metadata:
        record.product.metadata, record.is_changed = notes, True


def suggest(record: Record, organization: Organization, values: Mapping[str, Any]) -> None:
    if record.product.owner_id == organization.id:
        raise Conflict("This product is yours, so change it with PATCH.")
    if not values:
        raise Invalid("body", "Suggest at least one descriptive field, such as product_name.")
    record.say(organization.id.hex, values)


def give_up(record: Record, organization: Organization, actor: str) -> None:
    require_owner(record.product, organization)
    claims.release(record, actor, "The owner gave the claim up.")
