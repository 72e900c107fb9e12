"""The key that names one unit, in every table and in memory."""

from typing import Self

GTIN_LENGTH = 14


class UnitKey(str):
    """A GTIN of 14 digits followed by a serial. With no serial, it names the whole product.

    It is a string, so it goes into queries and JSON as it is.
    """

    __slots__ = ()

    @classmethod
    def of(cls, gtin: str, serial: str = "") -> Self:
        """All lengths of one GTIN give the same key."""
        return cls(gtin.zfill(GTIN_LENGTH) + serial)

    @property
    def gtin(self) -> str:
        return self[:GTIN_LENGTH]

    @property
    def serial(self) -> str:
        return self[GTIN_LENGTH:]


# Containers and lots share one space of keys with units. A case with a GTIN and a serial has a unit's key.
SSCC, _LOT = "(00)", "(10)"


def is_unit(key: str) -> bool:
    """No other key starts with a digit."""
    return key[0].isdigit()


def lot_key(gtin: str, folded_lot: str) -> str:
    return f"{_LOT}{gtin}{folded_lot}"


# Scans with no serial are stored under their lot's key. As keys sort, those are all before this.
FIRST_UNIT = "0"


def is_lot(key: str) -> bool:
    return key.startswith(_LOT)


def lot_in(key: str) -> str:
    """The lot in a lot's key."""
    return key[len(_LOT) + GTIN_LENGTH :]


def gtin_of(key: str) -> str:
    """Of a unit or a lot. It is blank for a container that has none."""
    if is_unit(key):
        return key[:GTIN_LENGTH]
    return key[len(_LOT) : len(_LOT) + GTIN_LENGTH] if is_lot(key) else ""


def shown(key: str) -> str:
    """A unit's or a container's key, as people read it."""
    return f"(01){UnitKey(key).gtin}(21){UnitKey(key).serial}" if is_unit(key) else key
