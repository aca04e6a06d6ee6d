"""What a block instrument works: winches, a semaphore's arm, or a disc that turns edge-on."""

from blockline.terminal import say
from blockline.terminal.canvas import (
    AMBER,
    BRASS,
    IVORY,
    RED,
    STEEL,
    TINTS,
    Canvas,
    Point,
    Span,
    disc,
    flow,
    length,
)
from blockline.terminal.drawing_inputs import View
from blockline.views.controls import instruments
from protocol.i18n import term
from protocol.line.model import Instrument

_ARMS = {"stop": (1, 0), "clear": (1, -1), "vertical": (0, -1)}
_DRUMS = {"stop": ("╭───╮", "│ ◉ │", "╰─┃─╯"), "clear": ("╭─┃─╮", "│ ◉ │", "╰───╯")}


def draw_winch(
    canvas: Canvas, view: View, at: Instrument, x: int, y: int, span: int, drum: bool
) -> None:
    spot, position = ("winch", at.name), view.readings.winch[at.name]
    latched = view.readings.latch.get(at.name) == "latched"
    name = view.label(spot, say("winch", at.name))
    state: Span = (term("latched" if latched else position), f"bold {TINTS[position]}", spot)
    if not drum:
        canvas.centre(x, y, span, *name, (" ", ""), state)
        return
    x += (span - 6 - length(*name)) // 2
    for n, row in enumerate(_DRUMS[position]):
        canvas.write(x, y + n, (row, BRASS, spot))
    canvas.write(x + 6, y, *name)
    canvas.write(x + 6, y + 1, state)


def sundries(view: View, width: int) -> list[Span]:
    """A block post's keys, its disc and crossover, and its switch."""
    keys = [
        view.label(
            ("key", at.name), say(f"key-{key}", at.ahead.name), AMBER if key == "in" else STEEL
        )
        for at in instruments(view.post)
        if at.ahead and (key := view.readings.key.get(at.name))
    ]
    return [
        words
        for row in flow([*keys, *view.switches("disc", "crossover", "switch")], width)
        for words in row
    ]


def draw_signal(canvas: Canvas, view: View, at: Instrument, x: int, width: int, foot: int) -> None:
    """It stands on row `foot`, with its name and aspect written beneath."""
    aspect, reach = view.readings.arm[at.name], min(width - 1 - width // 4, foot - 2)
    mast = x + (width // 4 if at.semaphore else width // 2)
    pivot = reach // 2 + 1
    for y in range(pivot, foot):
        canvas.write(mast, y, ("╫" if at.semaphore else "║", STEEL))
    canvas.write(mast - 1, foot, ("═╩═", STEEL))
    if at.semaphore:
        canvas.paint(_arm(mast, 2 * pivot, reach, aspect))
    else:
        canvas.paint(_disc(mast, 2 * pivot, reach | 1, aspect))
    name = say("semaphore" if at.semaphore else "entry-disc")
    spot = ("arm", at.name)
    words: Span = (name, view.tint(spot, STEEL), spot) if at.semaphore else (name, STEEL)
    canvas.centre(x + (x > canvas.width // 2), foot + 1, width, words)
    canvas.centre(
        x + (x > canvas.width // 2), foot + 2, width, (term(aspect), f"bold {TINTS[aspect]}")
    )


def _arm(x: int, y: int, reach: int, aspect: str) -> dict[Point, str]:
    dx, dy = _ARMS[aspect]
    reach = reach - reach // 5 if dx and dy else reach
    pixels = {}
    for n in range(reach + 1):
        colour = IVORY if n == reach - 1 else RED
        pixels[x + n * dx, y + n * dy] = pixels[x + n * dx + 1 - dx, y + n * dy + dx] = colour
    return pixels


def _disc(x: int, y: int, diameter: int, aspect: str) -> dict[Point, str]:
    top = y - diameter + 2 + diameter // 6 * 2
    if aspect != "stop":
        return {(x, top + n): IVORY for n in range(diameter)}
    return dict.fromkeys(disc(x - diameter // 2, top, diameter), RED)
