"""What a label's barcode holds, and the square of modules that carries it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from django.conf import settings

from closient.gs1 import CHARSET_82, DigitalLink
from closient.gs1.dates import read_date
from closient.lib.web.errors import Invalid
from resolver.public.links.paths import DOTS

Symbology = Literal["qr", "datamatrix"]
# In modules. The standards ask for at least 4 and 1.
QUIET_ZONES = {"qr": 4, "datamatrix": 2}
DARK, LIGHT = b"\x00", b"\xff"
_DARK_RUN = re.compile(DARK + b"+")


@dataclass(frozen=True, slots=True)
class Symbol:
    """Rows from the top, one grey byte for each module, with the quiet zone."""

    rows: list[bytes]

    @property
    def size(self) -> int:
        return len(self.rows)

    def bars(self) -> Iterator[tuple[int, int, int]]:
        """The column, row and length of each run of dark modules."""
        for y, row in enumerate(self.rows):
            for run in _DARK_RUN.finditer(row):
                yield run.start(), y, len(run[0])


def encode(link: DigitalLink, symbology: Symbology, expiry: date | None = None) -> Symbol:
    """Raises Invalid for a value that would not be read back as it was given."""
    import zxingcpp  # Here, so that a worker that prints nothing never loads it.

    if symbology == "qr":
        barcode = zxingcpp.create_barcode(address(link, expiry), zxingcpp.BarcodeFormat.QRCode, ec_level="M")
    else:
        barcode = zxingcpp.create_barcode(
            _element_string(link, expiry), zxingcpp.BarcodeFormat.DataMatrix, gs1=True, force_square=True
        )
    image: Any = barcode.to_image(add_quiet_zones=False)  # Its stubs do not say that it is a buffer.
    pixels, width, quiet = bytes(memoryview(image)), image.shape[1], QUIET_ZONES[symbology]
    side, blank = LIGHT * quiet, [LIGHT * (width + 2 * quiet)] * quiet
    rows = [side + pixels[start : start + width] + side for start in range(0, len(pixels), width)]
    return Symbol(blank + rows + blank)


def elements(link: DigitalLink, expiry: date | None) -> list[tuple[str, str]]:
    """Application identifiers and values. Those of fixed length come first, which saves separators."""
    values = {
        "01": str(link.gtin),
        "17": _yymmdd(expiry) if expiry else None,
        "22": link.variant,
        "10": link.lot,
        "21": link.serial,
    }
    return [(ai, value) for ai, value in values.items() if value]


def bracketed(link: DigitalLink, expiry: date | None) -> str:
    return "".join(f"({ai}){value}" for ai, value in elements(link, expiry))


def _qualifiers(link: DigitalLink) -> list[tuple[str, str | None]]:
    return [("variant", link.variant), ("lot", link.lot), ("serial", link.serial)]


def address(link: DigitalLink, expiry: date | None) -> str:
    for name, value in _qualifiers(link):
        if value in DOTS:
            raise Invalid(
                name,
                f"A QR code cannot carry the {name} {value!r}, because it would be read as part of the "
                "link's own path. Use symbology=datamatrix.",
            )
    return settings.BASE_URL + link.path + (f"?17={_yymmdd(expiry)}" if expiry else "")


def _element_string(link: DigitalLink, expiry: date | None) -> str:
    """With square brackets round each identifier: unlike round ones, they cannot occur in a value."""
    for name, value in _qualifiers(link):
        if foreign := [character for character in value or "" if character not in CHARSET_82]:
            raise Invalid(
                name,
                f"A GS1 DataMatrix cannot carry the {name} {value!r}, because {foreign[0]!r} is not "
                "among GS1's 82 characters. Use symbology=qr.",
            )
    return "".join(f"[{ai}]{value}" for ai, value in elements(link, expiry))


def _yymmdd(expiry: date) -> str:
    text = f"{expiry:%y%m%d}"
    if read_date(text) != expiry:
        raise Invalid(
            "expiry",
            f"A barcode cannot carry the expiry {expiry}: its two-digit year reaches "
            "49 years back and 50 years ahead.",
        )
    return text
