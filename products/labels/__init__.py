"""Reading what a pack says: its net content, its ingredients and their allergens."""

from products.labels.allergens import ALLERGENS
from products.labels.declared import allergen_ids
from products.labels.ingredients import MAX_INGREDIENTS_LENGTH, Span, parse_ingredients
from products.labels.markup import emphasis, without_markup
from products.labels.net_content import NetContent, parse_net_content
from products.labels.understanding import is_understood, understanding

# Raise it when a label may read differently, so that stored labels are read again.
READER_VERSION = 4

__all__ = [
    "ALLERGENS",
    "MAX_INGREDIENTS_LENGTH",
    "READER_VERSION",
    "NetContent",
    "Span",
    "allergen_ids",
    "emphasis",
    "is_understood",
    "parse_ingredients",
    "parse_net_content",
    "understanding",
    "without_markup",
]
