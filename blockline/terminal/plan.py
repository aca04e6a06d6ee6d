"""A station's track plan, drawn from its frame's data. It stands in for the strip."""

from collections.abc import Iterable

from blockline.terminal.canvas import AMBER, GREEN, RED, STEEL, TINTS, Canvas, Span, length
from blockline.terminal.drawing_inputs import View
from blockline.terminal.lookout import PLATFORM, Whereabouts
from blockline.terminal.strip import neighbour, side, train_words
from protocol.line.frame import Frame, Route, Signal

_MIDDLE = 55  # of the plan's hundred, where a train stands at its platform


def plan_height(frame: Frame, spacing: int) -> int:
    return spacing * max(track.row for track in frame.tracks.values()) + 1


def draw_plan(view: View, trains: Iterable[Whereabouts], width: int, spacing: int) -> Canvas:
    """With a `spacing` of two rows, the points have room for their names."""
    plan = _Plan(view, width, spacing)
    for train in trains:
        plan.train(train)
    return plan.canvas


def _heading(signal: Signal) -> int:
    return 1 if signal.direction == "odd" else -1


class _Plan:
    def __init__(self, view: View, width: int, spacing: int) -> None:
        assert view.post.frame
        self.view, self.readings, self.frame = view, view.readings, view.post.frame
        self.width, self.spacing, self.margin = width, spacing, width // 7
        self.canvas = Canvas(width, plan_height(self.frame, spacing), view.plain)
        self._tracks()
        self._sections()
        for name, route in self.frame.routes.items():
            if self.readings.read("route", name) == "set":
                self._route(route)
        for name in self.frame.tracks:
            self.canvas.write(self._name_at(name), self._y(name), (f" {name} ", "bold"))
        for name in self.frame.points:
            self._points(name)
        for name, signal in self.frame.signals.items():
            self._signal(name, signal)

    def _x(self, at: float) -> int:
        return self.margin + round(at * (self.width - 2 * self.margin - 1) / 100)

    def _y(self, track: str) -> int:
        return self.frame.tracks[track].row * self.spacing

    def _rail(self, track: str, a: int, b: int, glyph: str, style: str) -> None:
        self.canvas.write(min(a, b), self._y(track), (glyph * (abs(b - a) + 1), style))

    def _name_at(self, track: str) -> int:
        start, end = self.frame.tracks[track].span
        return self._x(_MIDDLE if start < _MIDDLE < end + 5 else (start + end) / 2)

    def _toes(self, points: str) -> dict[str, int]:
        """The column at which these points meet each of their tracks, the upper one first."""
        joins = self.frame.points[points].joins
        (upper, a), (lower, b) = sorted(joins, key=lambda join: self._y(join[0]))
        slope = 1 if b > a else -1
        x = self._x((a + b) / 2) - slope * (self.spacing // 2)
        return {upper: x, lower: x + slope * self.spacing}

    def _tracks(self) -> None:
        every = [self._toes(points) for points in self.frame.points]
        for name, track in self.frame.tracks.items():
            toes = [found[name] for found in every if name in found]
            ends = ({0: 0, 100: self.width}.get(end, self._x(end)) for end in track.span)
            # An end that lies close to some points is taken to end at them.
            reach = [x for x in ends if all(abs(x - toe) > self.width // 25 for toe in toes)]
            reach += [*toes, self._name_at(name)]
            self._rail(name, min(reach), max(reach), "─", STEEL)

    def _sections(self) -> None:
        above = min(self._y(s.at[0]) for s in self.frame.signals.values() if s.window) - 1
        for window in self.view.post.windows.values():
            track, at = self.frame.signals[window.instrument].at
            right, name = side(window) > 0, neighbour(self.view, window, self.width // 5)
            if self.readings.window[window.name] != "white":
                self._rail(track, self._x(at), self.width if right else 0, "═", RED)
            if window.entry:
                self.canvas.write(self.width - length(*name) if right else 0, above, *name)

    def _route(self, route: Route) -> None:
        """From its signal to its platform, over whatever points it reverses."""
        track, at = self.frame.signals[route.signal].at
        x = self._x(at)
        crossings = sorted(map(self._toes, route.reversed), key=lambda t: abs(min(t.values()) - x))
        for toes in crossings:
            self._rail(track, x, toes.pop(track), "━", GREEN)
            track, x = toes.popitem()
        self._rail(track, x, self._x(_MIDDLE), "━", GREEN)

    def _points(self, name: str) -> None:
        (upper, x), (_, lower_x) = self._toes(name).items()
        spot, slope, y = ("points", name), 1 if lower_x > x else -1, self._y(upper)
        glyph, style = "╲" if slope > 0 else "╱", STEEL
        if self.readings.read("blades", name) != "sound":
            glyph, style = "╳", f"bold {RED}"  # noqa: RUF001
        if self.readings.read("points", name) == "reversed":
            style = f"bold reverse {AMBER}"
        for n in range(self.spacing + 1):
            self.canvas.write(x + slope * n, y + n, (glyph, style, spot))
        if self.spacing > 1:
            self.canvas.write(x + slope + 2, y + 1, (name, self.view.tint(spot, STEEL), spot))

    def _signal(self, name: str, signal: Signal) -> None:
        x, heading = self._x(signal.at[1]), _heading(signal)
        shown = [(name, signal.label or name, x)]
        if signal.distant:
            shown.append(
                (
                    signal.distant,
                    signal.distant_label or signal.distant,
                    self._x(50 - 50 * heading) - 4 * heading,
                )
            )
        for item, label, x in shown:
            arm = self.readings.arm[item]
            glyph = {"stop": "■", "vertical": "┃", "clear": "▶" if heading > 0 else "◀"}[arm]
            text = label + glyph if heading > 0 else glyph + label
            words: Span = (text, f"bold {TINTS[arm]}", ("winch", name))
            self.canvas.write(x - len(label) if heading > 0 else x, self._y(signal.at[0]), words)

    def train(self, found: Whereabouts) -> None:
        signal, place = self.frame.signals[found.signal], found.place
        (track, at), heading = signal.at, _heading(signal)
        body = train_words(found, heading)
        size, post = length(*body), self._x(at)
        platform = self._x(_MIDDLE) + heading * size // 2
        if signal.kind == "entry" and place > 0:
            nose = post + (platform - post) * place
        elif signal.kind == "exit" and place <= 0:
            nose = post + (platform - post) * place / PLATFORM
            routes = self.frame.routes_of(found.signal)
            track = self.frame.routes[routes[-1 if found.kind == "goods" else 0]].track
        else:
            nose = post - 2 * heading + heading * place * self.margin
        x = round(nose) - size if heading > 0 else round(nose) + 1
        self.canvas.write(max(0, min(x, self.width - size)), self._y(track), *body)
