"""Labels laid out on paper. Lengths are in millimetres, from the bottom left corner."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from closient.lib.chunks import chunks
from resolver.goods.print_runs import Label
from resolver.public.labels import pdf, symbols
from resolver.public.labels.symbols import Symbol

LARGEST_MODULE, LARGEST_SYMBOL = 0.75, 27
FONT_SIZE, LINE_HEIGHT = 2.6, 2.8
# The strip along the foot of a label that holds its hidden code.
STRIP, STRIP_FONT_SIZE = 6, 3.6
# Printers feed paper a little askew.
MARGIN = 1.5


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


class Stock(NamedTuple):
    title: str
    page: tuple[float, float]
    first_label: Box
    columns: int = 1
    rows: int = 1
    # From one column's left edge to the next one's.
    pitch: float = 0

    @property
    def per_sheet(self) -> int:
        return self.columns * self.rows

    def box(self, place: int) -> Box:
        row, column = divmod(place, self.columns)
        left, top, width, height = self.first_label
        return Box(left + column * self.pitch, top - row * height, width, height)


StockName = Literal["plain", "avery_l7160", "avery_5160", "roll"]
STOCKS: dict[StockName, Stock] = {
    # As wide as A4 and as tall as US Letter, so that it fits both at actual size.
    "plain": Stock("Plain paper, 24 a sheet, to cut out", (210, 279), Box(13, 260, 46, 41), 4, 6, 46),
    "avery_l7160": Stock(
        "Avery L7160 (A4, 21 a sheet)", (210, 297), Box(7.21, 281.85, 63.5, 38.1), 3, 7, 66.04
    ),
    "avery_5160": Stock(
        "Avery 5160 (US Letter, 30 a sheet)", (215.9, 279.4), Box(4.76, 266.7, 66.68, 25.4), 3, 10, 69.85
    ),
    "roll": Stock("Roll printer (57 × 32 mm, one a page)", (57, 32), Box(0, 32, 57, 32)),
}
PLAIN = STOCKS["plain"]


def print_out(
    labels: Sequence[Label | None],
    stock: Stock,
    symbology: symbols.Symbology,
    name: str,
    skipped: int,
    total: int,
) -> bytes:
    """A PDF of some of `total` labels, with `skipped` before them. None leaves its place on a sheet blank."""
    pages = []
    for index, shown in enumerate(chunks(labels, stock.per_sheet)):
        before = skipped + index * stock.per_sheet
        heading = f"{name}   Labels {before + 1:,} to {before + len(shown):,} of {total:,}"
        left, top, _, _ = stock.first_label
        parts = [pdf.text(left, top + 3, 3, heading)] if stock.per_sheet > 1 else []
        parts += [_label(one, stock, stock.box(place), symbology) for place, one in enumerate(shown) if one]
        pages += ["\n".join(parts)] if parts else []
    return pdf.document(pages, *stock.page)


def _label(label: Label, stock: Stock, box: Box, symbology: symbols.Symbology) -> str:
    symbol = symbols.encode(label.link, symbology, label.expiry)
    lines = [f"({ai}){value}" for ai, value in symbols.elements(label.link, label.expiry)]
    face = box._replace(height=box.height - STRIP) if label.hidden_code else box
    if stock is PLAIN:
        cutting_guide = f"0.8 G 0.1 w {box.left} {box.top} {box.width} {-box.height} re S"
        parts = [cutting_guide, *_text_under(symbol, lines, face)]
    else:
        parts = _text_beside(symbol, [*lines, f"Label {label.number}"], face)
    return "\n".join(parts + _strip(label.hidden_code, box) if label.hidden_code else parts)


def _text_under(symbol: Symbol, lines: Sequence[str], face: Box) -> list[str]:
    text_height, middle = (len(lines) + 0.5) * LINE_HEIGHT, face.left + face.width / 2
    side = min(LARGEST_MODULE * symbol.size, LARGEST_SYMBOL, face.height - text_height)
    top = face.top - (face.height - side - text_height) / 2
    left = middle - _width(lines, FONT_SIZE) / 2
    return [_drawn(symbol, middle - side / 2, top, side), *_written(lines, left, top - side, FONT_SIZE)]


def _text_beside(symbol: Symbol, lines: Sequence[str], face: Box) -> list[str]:
    """The symbol's quiet zone is part of its margin."""
    side = min(LARGEST_MODULE * symbol.size, LARGEST_SYMBOL, face.height - MARGIN)
    middle, left = face.top - face.height / 2, face.left + MARGIN
    size = min(FONT_SIZE, (face.width - side - 2 * MARGIN) / _width(lines, 1))
    top = middle + (len(lines) + 0.3) * size * LINE_HEIGHT / FONT_SIZE / 2
    return [_drawn(symbol, left, middle + side / 2, side), *_written(lines, left + side, top, size)]


def _strip(hidden_code: str, box: Box) -> list[str]:
    """Under a dashed line, with nothing else in it, so that it can be covered or cut off."""
    line = box.top - box.height + STRIP
    left = box.left + (box.width - _width([hidden_code], STRIP_FONT_SIZE)) / 2
    dashes = f"q 0 G 0.15 w [1 1] 0 d {box.left:.2f} {line:.2f} m {box.left + box.width:.2f} {line:.2f} l S Q"
    return [dashes, pdf.text(left, line - STRIP_FONT_SIZE, STRIP_FONT_SIZE, hidden_code)]


def _width(lines: Sequence[str], size: float) -> float:
    return max(map(len, lines)) * size * pdf.CHARACTER_WIDTH


def _drawn(symbol: Symbol, left: float, top: float, side: float) -> str:
    module = side / symbol.size
    bars = " ".join(f"{x} {y} {length} 1 re" for x, y, length in symbol.bars())
    return f"q {module:.4f} 0 0 {-module:.4f} {left:.2f} {top:.2f} cm {bars} f Q"


def _written(lines: Sequence[str], left: float, top: float, size: float) -> list[str]:
    step = size * LINE_HEIGHT / FONT_SIZE
    return [pdf.text(left, top - number * step, size, line) for number, line in enumerate(lines, 1)]
