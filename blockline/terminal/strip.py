"""The line as far as this post knows it: its neighbours, its sections, and the trains on them."""

from collections.abc import Iterable

from blockline.terminal import say
from blockline.terminal.canvas import BLUE, BRASS, RED, STEEL, TINTS, Canvas, Span, fit, length
from blockline.terminal.drawing_inputs import View
from blockline.terminal.lookout import Whereabouts
from protocol.line.model import Instrument, Window

HEIGHT = 3
_ROWS = {"odd": 1, "even": 2}  # trains keep left
_ARMS = {"stop": "┳", "clear": "╱", "vertical": "┃"}


def draw_strip(view: View, trains: Iterable[Whereabouts], width: int) -> Canvas:
    strip = _Strip(view, width)
    for train in trains:
        strip.train(train)
    return strip.canvas


def _heading(at: Instrument | Window) -> int:
    return 1 if at.direction == "odd" else -1


def side(window: Window) -> int:
    return _heading(window) if window.entry else -_heading(window)


def neighbour(view: View, window: Window, width: int) -> list[Span]:
    name: Span = (fit(view.line.posts[window.far].name, width), "bold")
    wires = (w.name for w in view.post.windows.values() if w.far == window.far)
    dead = any(view.readings.wire[wire] == "dead" for wire in wires)
    return [name, (f" ✕ {say('no-current')}" if dead else "", f"bold {RED}")]


def train_words(found: Whereabouts, heading: int) -> list[Span]:
    """An engine and its coaches while it is in sight, and else a mere word."""
    name = fit(found.train, 10) or say("announced" if found.place < 0 else "sent-on")
    label = f" {name} ▶" if heading > 0 else f"◀ {name} "
    if abs(found.place) > 1:
        return [(label, f"italic {BLUE}")]
    train: list[Span] = [("■■■", BLUE), (label, f"bold reverse {BLUE}")]
    return train[::heading]


class _Strip:
    def __init__(self, view: View, width: int) -> None:
        self.view, self.width, self.sight = view, width, width // 6
        canvas = self.canvas = Canvas(width, HEIGHT, view.plain)
        post, readings = view.post, view.readings
        sides = {side(window) for window in post.windows.values()}
        self.here = width // 2 - sum(sides) * width // 3
        for y in _ROWS.values():
            canvas.write(0, y, ("─" * width, STEEL))
        for window in post.windows.values():
            self._section(window)
        for at in post.instruments.values():
            arm = readings.arm[at.name]
            canvas.write(self._signal(at), _ROWS[at.direction], (_ARMS[arm], f"bold {TINTS[arm]}"))
        if post.crossover and readings.crossover == "reversed":
            for n, y in enumerate(_ROWS.values()):
                canvas.write(self.here + 3 + n, y, ("╲", f"bold {BRASS}"))
        canvas.centre(self.here, 0, 1, (f"⌂ {fit(post.name, width // 4)}", f"bold {BRASS}"))

    def _signal(self, at: Instrument) -> int:
        beyond = 0 if at.through else 1 if at.ahead else -1
        return self.here + beyond * _heading(at) * self.sight // 2

    def _section(self, window: Window) -> None:
        view, right = self.view, side(window) > 0
        signal = self._signal(view.post.instruments[window.instrument])
        start, end = (signal, self.width) if right else (0, signal)
        if view.readings.window[window.name] != "white":
            self.canvas.write(start, _ROWS[window.direction], ("═" * (end - start), RED))
        name = neighbour(view, window, self.width // 5)
        self.canvas.write(self.width - length(*name) if right else 0, 0, *name)

    def train(self, found: Whereabouts) -> None:
        at = self.view.post.instruments[found.signal]
        heading, signal = _heading(at), self._signal(at)
        body = train_words(found, heading)
        toward = heading if found.place > 0 else -heading
        out_of_sight = (self.width - signal if toward > 0 else signal) - self.sight
        away = min(1, abs(found.place)) * self.sight + max(0, abs(found.place) - 1) * out_of_sight
        nose, size = signal + toward * round(away), length(*body)
        x = nose - size if heading > 0 else nose + 1
        self.canvas.write(max(0, min(x, self.width - size)), _ROWS[at.direction], *body)
