"""A grid of character cells to draw on, in text and in half-cell pixels."""

from collections.abc import Iterable, Iterator, Mapping
from math import hypot

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style

from blockline.views.controls import Spot
from protocol.i18n import printable

IRON, STEEL, BRASS, IVORY = "#27392f", "#8d9a94", "#d2ab55", "#f3ecd9"
BEZEL = "#8f7334"
RED, GREEN, AMBER, BLUE = "#e5483c", "#62c276", "#ffc94d", "#7cc7e8"
CAP = f"bold reverse {BRASS}"  # a key, as it is shown on the screen
TINTS = {"white": IVORY, "part": AMBER, "red": RED, "stop": RED, "clear": GREEN, "vertical": AMBER}

Point = tuple[int, int]
Span = tuple[object, str] | tuple[object, str, Spot | None]  # text, style, and what a click works


def fit(text: str, width: int) -> str:
    return text if cell_len(text) <= width else set_cell_size(text, max(0, width - 1)) + "…"


def length(*words: Span) -> int:
    return sum(cell_len(printable(str(text))) for text, *_ in words)


def flow(items: Iterable[list[Span]], width: int) -> list[list[Span]]:
    """Rows of whole items."""
    rows: list[list[Span]] = []
    for item in items:
        if rows and length(*rows[-1], *item) < width:
            rows[-1] += [(" ", ""), *item]
        else:
            rows.append(list(item))
    return rows


def disc(x: int, y: int, diameter: int) -> list[Point]:
    """The pixels of a circle, from the top left corner of its square."""
    middle, across = (diameter - 1) / 2, range(diameter)
    return [
        (x + i, y + j)
        for j in across
        for i in across
        if hypot(i - middle, j - middle) <= diameter / 2 - 0.05
    ]


class Canvas:
    def __init__(self, width: int, height: int, plain: bool = False) -> None:
        """On a `plain` canvas colour will be lost, so red is hatched."""
        self.width, self.height, self.plain = width, height, plain
        self._cells = [[(" ", Style())] * width for _ in range(height)]
        self.spots: dict[Point, Spot] = {}

    def _put(self, x: int, y: int, glyph: str, style: Style) -> None:
        if 0 <= x < self.width and 0 <= y < self.height:
            self._cells[y][x] = (glyph, self._cells[y][x][1].background_style + style)

    def write(self, x: int, y: int, *words: Span) -> int:
        """Returns the column after the last one written."""
        for text, style, *spot in words:
            start = x
            for glyph in printable(str(text)):
                for cell in (glyph, "")[: cell_len(glyph)]:
                    self._put(x, y, cell, Style.parse(style))
                    x += 1
            if spot and spot[0]:
                self.mark(start, y, x - start, 1, spot[0])
        return x

    def centre(self, x: int, y: int, width: int, *words: Span) -> None:
        wanted = length(*words)
        self.write(max(0, min(x + (width - wanted) // 2, self.width - wanted)), y, *words)

    def mark(self, x: int, y: int, width: int, height: int, spot: Spot) -> None:
        self.spots |= {(x + i, y + j): spot for i in range(width) for j in range(height)}

    def box(self, x: int, y: int, width: int, height: int, edge: str, ground: str) -> None:
        inside = width - 2
        rows = [f"┏{'━' * inside}┓", *[f"┃{' ' * inside}┃"] * (height - 2), f"┗{'━' * inside}┛"]
        for n, row in enumerate(rows):
            self.write(x, y + n, (row, f"{edge} on {ground}"))

    def paint(self, pixels: Mapping[Point, str]) -> None:
        """A pixel is a column wide and half a row high."""
        for x, y in {(x, y // 2) for x, y in pixels}:
            upper, lower = pixels.get((x, 2 * y)), pixels.get((x, 2 * y + 1))
            if self.plain:
                top, bottom = (colour not in (None, RED, BEZEL) for colour in (upper, lower))
                hatch = "░" if RED in (upper, lower) else " "
                self._put(x, y, (hatch + "▀▄█")[top + 2 * bottom], Style())
            elif upper == lower:  # a background has no seams, whatever the font
                self._put(x, y, "█", Style(color=upper, bgcolor=upper))
            elif lower:
                self._put(x, y, "▄", Style(color=lower, bgcolor=upper))
            else:
                self._put(x, y, "▀", Style(color=upper))

    def row(self, y: int) -> Iterator[Segment]:
        cells = self._cells[y] if y < self.height else []
        return iter(Segment.simplify(Segment(glyph, style) for glyph, style in cells))
