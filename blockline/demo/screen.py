"""The demo on a terminal, with the line drawn under its captions; or as plain lines in a log."""

from collections import deque
from time import monotonic

from rich.console import Console, Group, RenderableType
from rich.rule import Rule
from rich.table import Table
from rich.text import Text

from blockline.demo.captions import Caption
from blockline.i18n import say
from blockline.live.client import Client
from blockline.views.diagram import tracks, wires
from blockline.views.impulses import Impulse, Impulses
from protocol.clock import show_time
from protocol.i18n import cited, printable

CROSSING = 0.7  # real seconds that an impulse is shown on its wire
_LOGGED = 72  # columns of a picture in a log


class Screen:
    def __init__(self, client: Client, console: Console) -> None:
        self._client, self._console, self._impulses = client, console, Impulses(client.line)
        self._travelling: deque[tuple[Impulse, float]] = deque(maxlen=64)

    def hear(self, party: str, message: object) -> None:
        self._travelling += ((found, monotonic()) for found in self._impulses.hear(party, message))

    def say(self, text: object, style: str = "") -> None:
        self._console.print(Text(str(text), style), soft_wrap=not self._console.is_terminal)

    def tell(self, caption: Caption) -> None:
        time, text = show_time(caption.time), f"{caption.said}{cited(caption.article)}"
        if not self._console.is_terminal:
            self.say(f"{time}  {text}")
            return
        row = Table.grid(padding=(0, 2))
        row.add_row(Text(time, "dim"), Text(text))
        self._console.print(row)

    def log_picture(self) -> None:
        self._console.print(self._line(_LOGGED), width=_LOGGED)

    def _line(self, width: int) -> Text:
        client, real = self._client, monotonic()
        line, posts = client.line, {post: client.liveness.live(post) for post in client.line.posts}
        labels = str(say("demo-rows")).split("|")
        margin = max(map(len, labels)) + 1
        shares = ((impulse, (real - sent) / CROSSING) for impulse, sent in self._travelling)
        rows = [
            *tracks(line, posts, client.trains, client.now, width - margin).split(),
            *wires(line, posts, (s for s in shares if s[1] < 1), width - margin).split(),
        ]
        labelled = zip(labels, rows, strict=True)
        return Text("\n").join(Text.assemble((f"{a:<{margin}}", "dim"), row) for a, row in labelled)

    def picture(self) -> RenderableType:
        client = self._client
        speed = f"×{client.world.speed:g}" if client.world else ""
        title = Text(f"{printable(client.line.title)}   {show_time(client.now)}   {speed:<5}")
        legend = Text(str(say("demo-legend")), "dim")
        return Group(Rule(title), self._line(max(30, min(self._console.width, 110))), legend)
