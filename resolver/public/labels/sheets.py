"""A lot's labels laid out on paper. Lengths are in millimetres."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from closient.gs1 import DigitalLink
from resolver.public.labels import pdf, symbols

# As wide as A4 and as tall as US Letter, so that it fits both at actual size.
WIDTH, HEIGHT = 210, 279
COLUMNS, ROWS = 4, 6
PER_SHEET = COLUMNS * ROWS
CELL_WIDTH, CELL_HEIGHT = 46, 41
LEFT, TOP = (WIDTH - COLUMNS * CELL_WIDTH) / 2, 260.0
SYMBOL_BOX, LARGEST_MODULE = 27, 0.75
FONT_SIZE, LINE_HEIGHT = 2.6, 2.8


class Label(NamedTuple):
    link: DigitalLink
    expiry: date | None


def print_out(labels: Sequence[Label], symbology: symbols.Symbology, skipped: int, total: int) -> bytes:
    """A PDF of labels of one lot, which has `total`, and `skipped` before these."""
    link, sheets = labels[0].link, []
    for start in range(0, len(labels), PER_SHEET):
        shown, before = labels[start : start + PER_SHEET], skipped + start
        span = f"{before + 1:,} to {before + len(shown):,} of {total:,}"
        heading = pdf.text(LEFT, TOP + 3, 3, f"GTIN {link.gtin}   Lot {link.lot}   Labels {span}")
        cells = (_cell(place, label, symbology) for place, label in enumerate(shown))
        sheets.append("\n".join([heading, "0.8 G 0.1 w", *cells]))
    return pdf.document(sheets, WIDTH, HEIGHT)


def _cell(place: int, label: Label, symbology: symbols.Symbology) -> str:
    row, column = divmod(place, COLUMNS)
    left, top = LEFT + column * CELL_WIDTH, TOP - row * CELL_HEIGHT
    cutting_guide = f"{left} {top} {CELL_WIDTH} {-CELL_HEIGHT} re S"
    symbol = symbols.encode(label.link, symbology, label.expiry)
    lines = [f"({ai}){value}" for ai, value in symbols.elements(label.link, label.expiry)]
    module = min(LARGEST_MODULE, SYMBOL_BOX / symbol.size)
    side, middle = module * symbol.size, left + CELL_WIDTH / 2
    top -= (CELL_HEIGHT - side - (len(lines) + 0.5) * LINE_HEIGHT) / 2
    bars = " ".join(f"{x} {y} {length} 1 re" for x, y, length in symbol.bars())
    drawing = f"q {module:.4f} 0 0 {-module:.4f} {middle - side / 2:.2f} {top:.2f} cm {bars} f Q"
    margin = middle - max(map(len, lines)) * FONT_SIZE * pdf.CHARACTER_WIDTH / 2
    words = (
        pdf.text(margin, top - side - n * LINE_HEIGHT, FONT_SIZE, line) for n, line in enumerate(lines, 1)
    )
    return "\n".join([cutting_guide, drawing, *words])
