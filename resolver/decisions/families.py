"""GTINs that may name the same goods: an item and its outer cases, or weighed goods at any price."""

# Of 14 digits. The rest is a price or a weight, and the check digit.
_BEFORE_THE_PRICE = 8


def is_weighed(gtin: str) -> bool:
    """A shop's own number: a UPC-A that starts with 2, or an EAN-13 that starts with 02 or 20 to 29.

    Where the item's five digits are all zeros, the shop has numbered its goods in the price's place.
    """
    return gtin.startswith(("002", "02")) and gtin[3:_BEFORE_THE_PRICE] != "00000"


def family_of(gtin: str) -> str:
    """The digits that they share."""
    return gtin[:_BEFORE_THE_PRICE] if is_weighed(gtin) else gtin[1:-1]
