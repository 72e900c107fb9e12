"""GS1 keys and the codes that carry them. Plain Python, no Django."""

from closient.gs1.digital_link import DigitalLink
from closient.gs1.errors import Gs1Error
from closient.gs1.keys import Gln, Gtin, check_digit
from closient.gs1.qualifiers import CHARSET_82, MAX_VALUE_LENGTH, check_lot, check_serial
from closient.gs1.scan import ScannedCode, parse_code, parse_unit

__all__ = [
    "CHARSET_82",
    "MAX_VALUE_LENGTH",
    "DigitalLink",
    "Gln",
    "Gs1Error",
    "Gtin",
    "ScannedCode",
    "check_digit",
    "check_lot",
    "check_serial",
    "parse_code",
    "parse_unit",
]
