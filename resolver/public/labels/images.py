"""One label as an image: black on white, whatever is behind it."""

import io
from datetime import date

from django.utils.html import format_html
from django.utils.safestring import SafeString

from closient.gs1 import DigitalLink
from resolver.public.labels import symbols

PIXELS_PER_MODULE = 10
MM_PER_MODULE = 0.5
DOTS_PER_INCH = round(25.4 * PIXELS_PER_MODULE / MM_PER_MODULE)


def svg(link: DigitalLink, symbology: symbols.Symbology = "qr", expiry: date | None = None) -> SafeString:
    """A whole SVG file, which can also stand inline in a page under a strict content security policy."""
    symbol = symbols.encode(link, symbology, expiry)
    return format_html(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size} {size}" width="{side}mm" '
        'height="{side}mm" shape-rendering="crispEdges" role="img" aria-label="{text}">'
        '<rect width="{size}" height="{size}" fill="#fff"/><path fill="#000" d="{bars}"/></svg>',
        size=symbol.size,
        side=f"{symbol.size * MM_PER_MODULE:g}",
        text=" ".join(f"({ai}){value}" for ai, value in symbols.elements(link, expiry)),
        bars="".join(f"M{x} {y}h{length}v1h-{length}z" for x, y, length in symbol.bars()),
    )


def png(link: DigitalLink, symbology: symbols.Symbology, expiry: date | None) -> bytes:
    from PIL import Image  # Here, so that a worker that prints nothing never loads it.

    symbol, file = symbols.encode(link, symbology, expiry), io.BytesIO()
    image = Image.frombytes("L", (symbol.size, symbol.size), b"".join(symbol.rows))
    side = symbol.size * PIXELS_PER_MODULE
    image.resize((side, side), Image.Resampling.NEAREST).save(file, "PNG", dpi=(DOTS_PER_INCH,) * 2)
    return file.getvalue()
