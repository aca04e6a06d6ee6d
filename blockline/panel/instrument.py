"""The block instrument (art. 7): bells and levers above, the cast-iron case, winches below."""

from blockline.panel.canvas import (
    AMBER,
    BEZEL,
    BRASS,
    IRON,
    IVORY,
    RED,
    STEEL,
    TINTS,
    Canvas,
    Words,
    disc,
    fit,
    length,
)
from blockline.panel.controls import instruments, windows
from blockline.panel.signals import draw_signal
from blockline.panel.view import View
from blockline.panel.words import say
from protocol.line import BLOCKING, Instrument, Window
from protocol.words import term

SMALLEST = 8  # pixels across a window: one for each turn of the crank
_CRANK = (("", "━┓", " ●"), ("", "━━●", ""), (" ●", "━┛", ""), ("", "●", ""))
_DRUMS = {"stop": ("╭───╮ ", "│ ◉ │ ", "╰─┃─╯ "), "clear": ("╭─┃─╮ ", "│ ◉ │ ", "╰───╯ ")}


def draw_instrument(view: View, width: int, height: int) -> Canvas:
    """As large as fits."""
    sizes = (Case(view, width, glass) for glass in (22, 18, 14, 12, 10))
    fitting = (c for c in sizes if c.height <= height and c.column >= c.glass + 7)
    return next(fitting, Case(view, width, SMALLEST)).draw()


class Case:
    def __init__(self, view: View, width: int, glass: int) -> None:
        self.view, self.readings, self.glass = view, view.readings, glass
        self.roomy = int(glass > SMALLEST)
        self.margin = glass + 1 + 2 * self.roomy  # for a signal on either side
        count = len(view.post.windows)
        self.column = max(14, min(glass + 16, (width - 2 * self.margin - 2) // count))
        self.width = count * self.column + 2
        self.left = max(0, (width - self.width) // 2)
        self.top = 3 + 3 * self.roomy  # the rows of the case itself
        self.bottom = self.top + glass // 2 + 3 + self.roomy
        self.height = self.bottom + 3 + 2 * self.roomy
        self._room = width

    def draw(self) -> Canvas:
        canvas = self.canvas = Canvas(self._room, self.height, self.view.plain)
        canvas.box(self.left, self.top, self.width, self.bottom - self.top + 1, STEEL, IRON)
        canvas.centre(self.left, self.bottom, self.width, (" SIEMENS & HALSKE ", BRASS))
        x, every = self.left + 1, instruments(self.view.post)
        for at in every:
            span = self.column * len(windows(at))
            for n, window in enumerate(windows(at)):
                self._bell(window, x + n * self.column)
                self._window(window, x + n * self.column)
            self._lever(at, x, span)
            self._contact(at, x, span)
            self._winch(at, x, span)
            x += span
        for n, row in enumerate(_CRANK[self.view.crank % 4]):
            canvas.write(x + 1, self.bottom - 4 + n, (row, f"bold {BRASS}"))
        canvas.mark(x + 1, self.bottom - 4, 3, 3, ("crank", ""))
        gap = min(3, (self.left - self.margin) // 2)
        sides = {every[0]: self.left - self.margin - gap, every[-1]: x + 3 + gap - self.roomy}
        for at, side in sides.items():
            draw_signal(canvas, self.view, at, side, self.margin - 1, self.bottom - 1)
        self._keys_and_crossover(every)
        return canvas

    def _bell(self, window: Window, x: int) -> None:
        canvas, name, width = self.canvas, window.name, self.column
        struck = name in self.view.struck
        tint, button = f"bold {AMBER}" if struck else BRASS, ("button", name)
        label = self.view.label(("bell", name), say("announce" if window.entry else "answer"))
        if self.roomy:
            canvas.centre(x, 0, width, ("(  ▄██▄  )" if struck else "▄██▄", tint))
            canvas.centre(x, 1, width, ("( ▄████▄ )" if struck else "▄████▄", tint))
            canvas.mark(x + width // 2 - 3, 0, 6, 2, button)
            canvas.centre(x, 3, width, ("◉ ", BRASS, button), *label)
        else:
            canvas.centre(
                x, 1, width, ("(♪)" if struck else "▄█▄", tint, button), (" ", ""), *label
            )
        flap: list[Words] = [("▁" * (width - 4), STEEL)]
        if self.readings.flap[name] == "down":
            code = {"none": "…", "unclear": "?"}.get(bell := self.readings.bell[name], bell)
            caller = fit(self.view.line.posts[window.far].name, width - 5)
            key = self.view.controls["flaps", window.instrument]
            flap = [
                (key.key if key.command == f"flap {name}" else "", f"bold reverse {BRASS}"),
                (f" {caller} ♪{code}", f"bold reverse {IVORY}", ("flap", name)),
            ]
        canvas.centre(x, 2 * self.roomy, width, *flap)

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
        canvas, name, glass = self.canvas, window.name, self.glass
        sector, colour = self.readings.sector[name], self.readings.window[name]
        left = x + (self.column - glass) // 2 - (0 if self.roomy else 3 - (self.column > 18) * 2)
        top, rim = 2 * (self.top + 1), self.roomy
        edge = top + rim + (glass - 2 * rim) * sector / BLOCKING
        pixels = dict.fromkeys(disc(left, top, glass), BEZEL)
        for point in disc(left + rim, top + rim, glass - 2 * rim):
            pixels[point] = RED if point[1] + 0.5 < edge else IVORY
        canvas.paint(pixels)
        said = f"{sector}/{BLOCKING}" if colour == "part" else term(colour)
        words: list[Words] = [(name, f"bold {BRASS}"), (" ", ""), (said, f"bold {TINTS[colour]}")]
        if self.roomy:
            canvas.centre(x, self.bottom - 3, self.column, *words)
        else:
            canvas.write(left + glass + 1, self.top + 2, words[0])
            canvas.write(left + glass + 1, self.top + 3, words[2])
        canvas.centre(x, self.bottom - 2, self.column, (self._inscription(window), IVORY))
        if self.readings.wire[name] == "dead":
            canvas.centre(left, self.top + glass // 2, glass, (say("no-current"), "bold reverse"))

    def _inscription(self, window: Window) -> str:
        """Which section, and which way (art. 8). Short of room, `⌂` stands for this post."""
        far, odd = self.view.line.posts[window.far].name, window.direction == "odd"
        if self.column >= len(far) + 9:
            section = say("to" if window.entry else "from", far)
            return f"{section} ▶" if odd else f"◀ {section}"
        ends = [fit(far, self.column - 4), "⌂"]
        return (" ▶ " if odd else " ◀ ").join(ends[::-1] if window.entry == odd else ends)

    def _contact(self, at: Instrument, x: int, span: int) -> None:
        if not at.contact:
            return
        colour, broken = self.readings.contact[at.name], self.readings.seal[at.name] == "broken"
        small: Words = ("● " if colour == "red" else "○ ", f"bold {TINTS[colour]}")
        seal = say("seal-broken" if broken else "seal")
        sealed = self.view.label(("seal", at.name), seal, f"bold {AMBER}" if broken else STEEL)
        said = f"{term('contact')} {term(colour)}  "
        if length(small, (said, ""), *sealed) > span:
            said = f"{term(colour)} "
        self.canvas.centre(x, self.bottom - 1, span, small, (said, IVORY), *sealed)

    def _winch(self, at: Instrument, x: int, span: int) -> None:
        spot, position = ("winch", at.name), self.readings.winch[at.name]
        latched = self.readings.latch.get(at.name) == "latched"
        name = self.view.label(spot, say("winch", at.name))
        state: Words = (term("latched" if latched else position), f"bold {TINTS[position]}", spot)
        y = self.bottom + 1
        if self.roomy:
            x += (span - 6 - max(length(*name), 11)) // 2
            for n, row in enumerate(_DRUMS[position]):
                self.canvas.write(x, y + n, (row, BRASS, spot))
            self.canvas.write(x + 6, y, *name)
            self.canvas.write(x + 6, y + 1, state)
        else:
            self.canvas.centre(x, y, span, *name, (" ", ""), state)

    def _keys_and_crossover(self, every: list[Instrument]) -> None:
        readings, words = self.readings, list[Words]()
        for name in (at.name for at in every if at.through):
            inside = readings.key[name] == "in"
            said = say("key-in" if inside else "key-out", name)
            words += [*self.view.label(("key", name), said, AMBER if inside else STEEL), ("  ", "")]
        for item, usual in (("disc", "open"), ("crossover", "normal")):
            if (item, "") in self.view.controls:
                value = readings.read(item)
                said, tint = say(f"{item}-{value}"), STEEL if value == usual else AMBER
                words += [*self.view.label((item, ""), said, tint), ("  ", "")]
        self.canvas.centre(self.left, self.height - 1, self.width, *words[:-1])
