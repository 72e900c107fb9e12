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
