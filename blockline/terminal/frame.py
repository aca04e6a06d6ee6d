"""The frame (1917, art. 3): point levers, then route handles above the signal cranks."""

from collections.abc import Iterator

from blockline.terminal import say
from blockline.terminal.canvas import (
    AMBER,
    BRASS,
    GREEN,
    IRON,
    IVORY,
    RED,
    STEEL,
    TINTS,
    Canvas,
    Span,
    flow,
)
from blockline.terminal.drawing_inputs import View
from blockline.views.controls import handles
from protocol.i18n import term
from protocol.line.frame import Frame

_USUAL = {"blades": "sound", "works": "none", "electric": "coupled"}


def draw_frame(view: View, width: int, tall: bool) -> Canvas:
    frame, reach = view.post.frame, 1 + tall  # rows from a lever's pivot to its handle
    assert frame
    groups = (_indicators(view, frame), _sundries(view, frame))
    notes = [row for group in groups for row in flow(group, width)]
    canvas = Canvas(width, 2 * reach + 1 + len(notes), view.plain)
    levers = frame.levers
    named = sum(len(name) + 1 for name in levers)
    cranks = max(3 * len(frame.signals), sum(len(name) + 2 for name in frame.routes))
    gap = max(0, min(3, (width - named - cranks - 2) // (len(levers) + len(frame.signals))))
    across = named + cranks + gap * (len(levers) + len(frame.signals))
    x = max(0, (width - across) // 2)
    canvas.write(x, reach, (" " * across, f"on {IRON}"))
    for name in levers:
        x = _lever(canvas, view, name, x, reach) + gap
    _handles(canvas, view, frame, x, reach - 1, gap)
    for n, name in enumerate(frame.signals):
        _crank(canvas, view, name, x + n * (cranks // len(frame.signals) + gap), reach)
    for y, row in enumerate(notes, 2 * reach + 1):
        canvas.centre(0, y, width, *row)
    return canvas


def _lever(canvas: Canvas, view: View, name: str, x: int, pivot: int) -> int:
    """It stands up while its points are normal, and hangs down when they are reversed."""
    spot, readings = ("points", name), view.readings
    way = 1 if readings.read("points", name) == "reversed" else -1
    locked = readings.read("locking", name) == "locked"
    sound = all(readings.read(item, name) == usual for item, usual in _USUAL.items())
    middle, style = x + (len(name) + 1) // 2, STEEL if locked else f"bold {BRASS}"
    for n in range(1, pivot):
        canvas.write(middle, pivot + way * n, ("┃", style))
    handle = "■" if locked else "●" if pivot > 1 else "╽" if way > 0 else "╿"
    canvas.write(middle - 1, pivot + way * pivot, view.cap(spot), (handle, style))
    canvas.mark(x + 1, 0, len(name), 2 * pivot + 1, spot)
    return canvas.write(x + 1, pivot, (name, view.tint(spot, IVORY if sound else f"reverse {RED}")))


def _handles(canvas: Canvas, view: View, frame: Frame, x: int, y: int, gap: int) -> None:
    for name in handles(frame):
        spot, laid = ("route", name), view.readings.read("route", name) == "set"
        style = view.tint(spot, f"bold {GREEN}" if laid else IVORY)
        x = canvas.write(x, y, view.cap(spot), (("━" if laid else "╵") + name, style, spot)) + gap


def _crank(canvas: Canvas, view: View, name: str, x: int, y: int) -> None:
    assert view.post.frame
    spot, position = ("winch", name), view.readings.winch[name]
    canvas.write(x + 1, y, (view.post.frame.signals[name].label or name, view.tint(spot, IVORY)))
    index = "╱" if position == "clear" else "╽"
    canvas.write(x, y + 1, view.cap(spot), (index, f"bold {TINTS[position]}"))
    canvas.mark(x, y, 3, 2, spot)


def _lamp(name: str, value: str) -> list[Span]:
    glyph = "○" if value in ("white", "clear") else "●"
    return [(f" {name} ", IVORY), (f"{glyph} {term(value)}", f"bold {TINTS.get(value, AMBER)}")]


def _indicators(view: View, frame: Frame) -> Iterator[list[Span]]:
    for item in ("track", "repeater"):
        shown = sorted(getattr(view.readings, item).items())
        lamps = [_lamp(frame.labels.get(name, name), value) for name, value in shown]
        yield [(f" {say(f'{item}s')}", STEEL), *lamps[0]]
        yield from lamps[1:]


def _sundries(view: View, frame: Frame) -> Iterator[list[Span]]:
    """What is amiss comes first, so that a short screen keeps it."""
    readings = view.readings
    if readings.alarm == "ringing":
        silence = ("alarm", "") if ("alarm", "") in view.controls else None
        yield [(" ", ""), (say("alarm-ringing"), f"bold reverse {RED}", silence)]
    if readings.pilot == "dark":
        yield [(f" {say('pilot-dark')}", f"bold {AMBER}")]
    for name, points in frame.points.items():
        for item, usual in _USUAL.items():
            if (value := readings.read(item, name)) != usual:
                yield [(f" {say(f'amiss-{item}', name, value)}", f"bold {AMBER}")]
        if points.by_hand:
            lies = readings.read("points", name)
            on = [t for t in points.derailers or () if readings.read("derailer", t) == "on"]
            said = say("derailer", name, lies, *on) if on else say("hand-points", name, lies)
            yield view.label(("points", name), said, STEEL if lies == "normal" else AMBER)
    if readings.clearings is not None:
        yield view.label(("clearings", ""), say("clearings", readings.clearings), STEEL)
    yield from view.switches("light", "padlock", "shunting")
