"""The block fields above a frame: the usual case where there is room, and else a shallow one."""

from blockline.panel.canvas import IRON, IVORY, STEEL, Canvas
from blockline.panel.instrument import SMALLEST, Case, largest
from blockline.panel.view import View
from blockline.panel.words import say


def draw_fields(view: View, width: int, height: int) -> Canvas:
    case = largest(view, width, height)
    return (case if case.height <= height else _Shallow(view, width, SMALLEST)).draw()


class _Shallow(Case):
    """Flaps hang on the top of the case, and the small windows sit in its foot."""

    def draw(self) -> Canvas:
        view, self.glass, self.bottom = self.view, 4, 5
        canvas = self.canvas = Canvas(self.room, 5, view.plain)
        canvas.box(self.left, 1, self.width, 4, STEEL, IRON)
        for n, window in enumerate(view.post.windows.values()):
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
