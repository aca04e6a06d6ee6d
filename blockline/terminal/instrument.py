"""The block instrument (art. 7): bells and levers above, the cast-iron case, winches below."""

from blockline.terminal import say
from blockline.terminal.canvas import (
    AMBER,
    BEZEL,
    BRASS,
    CAP,
    IRON,
    IVORY,
    RED,
    STEEL,
    TINTS,
    Canvas,
    Span,
    disc,
    fit,
    length,
)
from blockline.terminal.drawing_inputs import View
from blockline.terminal.signals import draw_signal, draw_winch, sundries
from blockline.views.controls import instruments, windows
from protocol.commands.block import RaiseFlap
from protocol.i18n import term
from protocol.line.model import BLOCKING, Instrument, Window

SMALLEST = 8  # pixels across a window: one for each turn of the crank
_CRANK = (("", "━┓", " ●"), ("", "━━●", ""), (" ●", "━┛", ""), ("", "●", ""))


def draw_instrument(view: View, width: int, height: int) -> Canvas:
    return largest(view, width, height).draw()


def largest(view: View, width: int, height: int) -> "Case":
    sizes = (Case(view, width, glass) for glass in (22, 18, 14, 12, 10))
    fitting = (c for c in sizes if c.height <= height and c.column >= c.glass + 7)
    return next(fitting, Case(view, width, SMALLEST))


class Case:
    """On a frame it has no winches or signals of its own."""

    def __init__(self, view: View, room: int, glass: int) -> None:
        self.view, self.readings, self.room, self.glass = view, view.readings, room, glass
        self.roomy, framed = int(glass > SMALLEST), bool(view.post.frame)
        self.margin = 3 if framed else glass + 1 + 2 * self.roomy  # for a signal on either side
        count = len(view.post.windows)
        self.column = max(14, min(glass + 16, (room - 2 * self.margin - 2) // count))
        self.width = count * self.column + 2
        self.left = max(0, (room - self.width) // 2)
        self.top = 3 + 3 * self.roomy  # the rows of the case itself
        self.bottom = self.top + glass // 2 + 3 + self.roomy
        self.height = self.bottom + (1 if framed else 3 + 2 * self.roomy)

    def draw(self) -> Canvas:
        canvas = self.canvas = Canvas(self.room, self.height, self.view.plain)
        canvas.box(self.left, self.top, self.width, self.bottom - self.top + 1, STEEL, IRON)
        canvas.centre(self.left, self.bottom, self.width, (" SIEMENS & HALSKE ", BRASS))
        x, every = self.left + 1, instruments(self.view.post)
        for at in every:
            span = self.column * len(windows(at))
            for n, window in enumerate(windows(at)):
                self._bell(window, x + n * self.column)
                self._window(window, x + n * self.column)
            self._lever(at, x, span)
            self.contact(at, x, span)
            if not self.view.post.frame:
                draw_winch(canvas, self.view, at, x, self.bottom + 1, span, bool(self.roomy))
            x += span
        self.crank(x + 1, self.bottom - 4)
        if not self.view.post.frame:
            gap = min(3, (self.left - self.margin) // 2)
            sides = (self.left - self.margin - gap, x + 2 + gap)
            for at, side in zip(every, sides, strict=True):
                draw_signal(canvas, self.view, at, side, self.margin - 1, self.bottom - 1)
            canvas.centre(0, self.height - 1, self.room, *sundries(self.view, self.room))
        return canvas

    def crank(self, x: int, y: int) -> None:
        for n, row in enumerate(_CRANK[self.view.crank]):
            self.canvas.write(x, y + n, (row, f"bold {BRASS}"))
        self.canvas.mark(x, y, 3, 3, ("crank", ""))

    def gong(self, window: Window, shape: str = "▄█▄", struck: str = "(♪)") -> Span:
        ringing, spot = window.name in self.view.struck, ("button", window.name)
        return (f"{struck} ", f"bold {AMBER}", spot) if ringing else (f"{shape} ", BRASS, spot)

    def flap(self, window: Window) -> list[Span]:
        name = window.name
        if self.readings.flap[name] == "up":
            return [("▁" * (self.column - 4), STEEL)]
        code = {"none": "…", "unclear": "?"}.get(bell := self.readings.bell[name], bell)
        caller = fit(self.view.line.posts[window.far].name, self.column - 5)
        control = self.view.controls["flaps", window.instrument]
        return [
            (control.key if control.command == RaiseFlap(name) else "", CAP),
            (f" {caller} ♪{code}", f"bold reverse {IVORY}", ("flap", name)),
        ]

    def _bell(self, window: Window, x: int) -> None:
        canvas, width = self.canvas, self.column
        label = self.view.label(
            ("bell", window.name), say("announce" if window.entry else "answer")
        )
        if self.roomy:
            canvas.centre(x, 0, width + 1, self.gong(window, "▄██▄", "(  ▄██▄  )"))
            canvas.centre(x, 1, width + 1, self.gong(window, "▄████▄", "( ▄████▄ )"))
            canvas.centre(x, 3, width, ("◉ ", BRASS, ("button", window.name)), *label)
        else:
            canvas.centre(x, 1, width, self.gong(window), *label)
        canvas.centre(x, 2 * self.roomy, width, *self.flap(window))

    def _lever(self, at: Instrument, x: int, span: int) -> None:
        """Coupled levers share one bar, which sinks onto the case while it is held down."""
        canvas, spot = self.canvas, ("lever", at.name)
        down = self.readings.lever[at.name] == "down"
        y = self.top if down else self.top - 1 - self.roomy
        rods = range(x + self.column // 2 - 1, x + span, self.column)
        label = [(" ", ""), *self.view.label(spot, say("blocking" if down else "block")), (" ", "")]
        for rod in rods:
            for row in range(y, self.top + 1):
                canvas.write(rod, row, ("┻" if row == self.top else "┃", BRASS))
        if at.through:
            bar = "●━┳" + "━" * (self.column - 1) + "┳━●"
            canvas.write(rods[0] - 2, y, (bar, f"bold {BRASS}", spot))
            canvas.centre(rods[0], y, self.column + 1, *label)
        else:
            canvas.write(rods[0] - 2, y, ("●━┓", f"bold {BRASS}", spot), *label)

    def _window(self, window: Window, x: int) -> None:
        canvas, glass, said = self.canvas, self.glass, self.colour(window)
        left = x + (self.column - glass - (0 if self.roomy else 6)) // 2
        self.sector(window, left, self.top + 1)
        if self.roomy:
            canvas.centre(x, self.bottom - 3, self.column, *said)
        else:
            canvas.write(left + glass + 1, self.top + 2, said[0])
            canvas.write(left + glass + 1, self.top + 3, said[1])
        canvas.centre(
            x, self.bottom - 2, self.column, (self.inscription(window, self.column), IVORY)
        )
        if self.readings.wire[window.name] == "dead":
            dead = (say("no-current"), f"bold {IVORY} on {IRON}")
            canvas.centre(left, self.top + 1 + glass // 4, glass, dead)

    def sector(self, window: Window, x: int, y: int) -> None:
        """Red comes down behind the glass, an eighth at each turn."""
        top, rim, glass = 2 * y, self.roomy, self.glass
        edge = top + rim + (glass - 2 * rim) * self.readings.sector[window.name] / BLOCKING
        pixels = dict.fromkeys(disc(x, top, glass), BEZEL)
        for point in disc(x + rim, top + rim, glass - 2 * rim):
            pixels[point] = RED if point[1] + 0.5 < edge else IVORY
        self.canvas.paint(pixels)

    def colour(self, window: Window) -> list[Span]:
        name, colour = window.name, self.readings.window[window.name]
        said = f"{self.readings.sector[name]}/{BLOCKING}" if colour == "part" else term(colour)
        signal = f"{window.instrument} " if self.view.post.frame else ""
        return [(f"{name} {signal}", f"bold {BRASS}"), (said, f"bold {TINTS[colour]}")]

    def inscription(self, window: Window, width: int) -> str:
        """Which section, and which way (art. 8). Short of room, `⌂` stands for this post."""
        far, odd = self.view.line.posts[window.far].name, window.direction == "odd"
        if width >= len(far) + 9:
            section = say("to" if window.entry else "from", far)
            return f"{section} ▶" if odd else f"◀ {section}"
        ends = [fit(far, width - 4), "⌂"]
        return (" ▶ " if odd else " ◀ ").join(ends[::-1] if window.entry == odd else ends)

    def contact(self, at: Instrument, x: int, span: int) -> None:
        if not at.contact:
            return
        colour, broken = self.readings.contact[at.name], self.readings.seal[at.name] == "broken"
        small: Span = ("● " if colour == "red" else "○ ", f"bold {TINTS[colour]}")
        seal = say("seal-broken" if broken else "seal")
        sealed = self.view.label(("seal", at.name), seal, f"bold {AMBER}" if broken else STEEL)
        said = f"{term('contact')} {term(colour)} "
        if length(small, (said, ""), *sealed) > span:
            said = term(colour)
        self.canvas.centre(x, self.bottom - 1, span, small, (said, IVORY), *sealed)
