"""Units and containers share one space of keys. A case with a GTIN and serial has a unit's key."""

from resolver.decisions.keys import UnitKey

SSCC = "(00)"


def is_unit(key: str) -> bool:
    """The key of anything with no GTIN starts with no digit."""
    return key[0].isdigit()


def shown(key: str) -> str:
    return f"(01){UnitKey(key).gtin}(21){UnitKey(key).serial}" if is_unit(key) else key
