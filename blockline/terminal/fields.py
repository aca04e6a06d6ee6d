"""The block fields above a frame: the usual case where there is room, and else a shallow one."""

from blockline.terminal import say
from blockline.terminal.canvas import IRON, IVORY, RED, STEEL, Canvas
from blockline.terminal.drawing_inputs import View
from blockline.terminal.instrument import SMALLEST, Case, largest
from blockline.views.controls import every_window
from protocol.line.model import BLOCKING, Window

_DEEPEST = 18  # rows; any more would dwarf the frame


def draw_fields(view: View, width: int, height: int) -> Canvas:
    case = largest(view, width, min(height, _DEEPEST))
    return (case if case.height <= height else _Shallow(view, width, SMALLEST)).draw()


class _Shallow(Case):
    """Flaps hang on the top of the case, and the small windows sit in its foot."""

    def draw(self) -> Canvas:
        view, self.bottom = self.view, 5
        self.column = min(24, (self.room - 4) // len(view.post.windows))
        self.width = self.column * len(view.post.windows) + 2
        self.left = max(0, (self.room - self.width - 2) // 2)
        canvas = self.canvas = Canvas(self.room, 5, view.plain)
        canvas.box(self.left, 1, self.width, 4, STEEL, IRON)
        for n, window in enumerate(every_window(view.post)):
            x, at = self.left + 1 + n * self.column, view.post.instruments[window.instrument]
            down = self.readings.lever[at.name] == "down"
            bell = view.label(("bell", window.name), "♪1" if window.entry else "♪2")
            lever = view.label(("lever", at.name), say("blocking" if down else "block"))
            canvas.write(x, 0, self.gong(window), *bell, (" ", ""), *lever)
            if self.readings.flap[window.name] == "down":
                canvas.centre(x, 1, self.column, *self.flap(window))
            self.sector(window, x, 2)
            canvas.write(x + 5, 2, *self.colour(window))
            canvas.write(x + 5, 3, (self.inscription(window, self.column - 5), IVORY))
            self.contact(at, x, self.column)
        self.crank(self.left + self.width, 1)
        return canvas

    def sector(self, window: Window, x: int, y: int) -> None:
        sector = self.readings.sector[window.name]
        for n, (row, red) in enumerate((("▟██▙", sector > 0), ("▜██▛", sector == BLOCKING))):
            hatched = red and self.view.plain
            self.canvas.write(x, y + n, ("░░░░" if hatched else row, RED if red else IVORY))
