"""GS1 keys and the codes that carry them. Plain Python, no Django."""

from closient.gs1.errors import Gs1Error
from closient.gs1.keys import Gln, Gtin, check_digit
from closient.gs1.qualifiers import CHARSET_82, check_serial

__all__ = [
    "CHARSET_82",
    "Gln",
    "Gs1Error",
    "Gtin",
    "check_digit",
    "check_serial",
]
