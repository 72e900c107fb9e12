"""A product's allergens: those that are declared together with those on its label, and how whole that is."""

from functools import lru_cache
from typing import Literal, NamedTuple

from products import ingredients
from products.labels import ALLERGENS, understanding
from products.models import Product

Status = Literal["declared", "read", "unread", "no_label"]

# A popular product's page is opened far more often than its label changes.
_understanding = lru_cache(maxsize=256)(understanding)


class Allergens(NamedTuple):
    status: Status
    contains: list[str]
    may_contain: list[str]
    unrecognised: list[str]


def of(product: Product) -> Allergens:
    on_label = ingredients.allergens(product)
    sure = {*(product.allergens or ()), *(name for name, is_sure in on_label.items() if is_sure)}
    unsure = {*(product.may_contain or ()), *on_label} - sure
    return Allergens(
        _status(product),
        [name for name in ALLERGENS if name in sure],
        [name for name in ALLERGENS if name in unsure],
        list(_understanding(product.ingredients).unrecognised),
    )


def label_status(product: Product) -> Status:
    if not product.ingredients.strip():
        return "no_label"
    return "read" if _understanding(product.ingredients).is_read else "unread"


def is_declared_by_brand(product: Product) -> bool:
    return product.allergens is not None and "allergens" not in product.field_sources


def _status(product: Product) -> Status:
    status = label_status(product)
    # A data set's tags are often a machine's reading too, so they do not make up for an unread label.
    if is_declared_by_brand(product) or (product.allergens and status != "unread"):
        return "declared"
    # Declared traces alone do not say what the product contains.
    return "declared" if status == "read" and product.may_contain is not None else status
