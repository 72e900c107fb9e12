"""Reading what a pack says: its net content, its ingredients and their allergens."""

from products.labels.allergens import ALLERGENS
from products.labels.ingredients import MAX_INGREDIENTS_LENGTH, Span, parse_ingredients
from products.labels.net_content import NetContent, parse_net_content

__all__ = [
    "ALLERGENS",
    "MAX_INGREDIENTS_LENGTH",
    "NetContent",
    "Span",
    "parse_ingredients",
    "parse_net_content",
]
