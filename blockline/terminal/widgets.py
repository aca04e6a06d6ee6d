"""The panel's few kinds of widget. Each repaints only when what it shows has changed."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.message import Message
from textual.screen import ModalScreen
from textual.strip import Strip
from textual.widget import Widget
from textual.widgets import Static

from blockline.terminal import say
from blockline.terminal.canvas import Canvas
from blockline.terminal.text_rows import register_line
from blockline.views.controls import Spot
from protocol.line.model import Line
from protocol.messages import Entry


class Drawing(Widget):
    ALLOW_SELECT = False

    class Clicked(Message):
        def __init__(self, spot: Spot) -> None:
            super().__init__()
            self.spot = spot

    canvas = Canvas(0, 0)
    _drawn: object = None

    def show(self, drawing: partial[Canvas]) -> None:
        if (drawing.func, drawing.args) != self._drawn:
            self._drawn, self.canvas = (drawing.func, drawing.args), drawing()
            self.styles.height = self.canvas.height
            self.refresh()

    def render_line(self, y: int) -> Strip:
        row = Strip(self.canvas.row(y)).adjust_cell_length(self.size.width)
        return row.apply_style(self.rich_style)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if event.button == 1 and (spot := self.canvas.spots.get((event.x, event.y))):
            self.post_message(self.Clicked(spot))


class Sentence(Static):
    """It takes no room while it has nothing to say."""

    _said: tuple[Text, int] | None = None

    def show(self, text: Text, width: int) -> None:
        if (text, width) != self._said:
            resized = self._said is None or len(text) != len(self._said[0])
            self._said = (text, width)
            self.update(text, layout=resized)
            # Left to `auto`, a busy Textual can keep the height of an earlier text.
            self.styles.height = self.visual.get_height(self.styles.get_rules(), width)
            self.display = bool(text)


class RegisterPage(VerticalScroll, can_focus=False):
    _written = 0

    def write(self, line: Line, post: str, entries: Sequence[Entry]) -> None:
        if entries and entries[-1].number > self._written:
            self.mount_all(
                Static(register_line(line, post, e)) for e in entries if e.number > self._written
            )
            self.remove_children(list(self.children[: -len(entries)]))
            self._written = entries[-1].number

    def on_resize(self) -> None:
        self.scroll_end(animate=False)

    def watch_virtual_size(self) -> None:
        self.scroll_end(animate=False)


class Sheet(ModalScreen[None]):
    """A page of text over the panel. The arrows scroll it, and any other key puts it away."""

    _SCROLLING: ClassVar = {"up", "down", "pageup", "pagedown", "home", "end"}

    def __init__(self, heading: str, text: Text | Table) -> None:
        super().__init__()
        self._heading, self._text = heading, text

    def compose(self) -> ComposeResult:
        with VerticalScroll() as page:
            page.border_title = Text(self._heading)
            page.border_subtitle = Text(str(say("any-key")))
            yield Static(self._text)

    def on_resize(self) -> None:
        self.call_after_refresh(self._say_if_more)

    def _say_if_more(self) -> None:
        page = self.query_one(VerticalScroll)
        page.border_subtitle = Text(str(say("more-below" if page.max_scroll_y else "any-key")))

    def on_key(self, event: events.Key) -> None:
        if event.key not in self._SCROLLING:
            event.stop()
            self.on_click()

    def on_click(self) -> None:
        if self.is_active:
            self.dismiss()
