"""The whole line at a glance, for a terminal: two tracks, their trains, and the posts."""

from collections.abc import Iterable, Mapping
from functools import partial
from itertools import pairwise

from rich.cells import cell_len
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from blockline.i18n import say
from blockline.views.controls import every_window
from blockline.views.entries import sentence
from blockline.views.impulses import Impulse
from protocol.i18n import printable, term
from protocol.line.model import DIRECTIONS, Line, Post, along
from protocol.messages import Trains
from protocol.readings import Readings

Posts = Mapping[str, Readings | None]
_COLOURS = {"red": "bold red", "part": "bold yellow", "white": "bold", "clear": "bold green"}
_COLOURS |= {"stop": "red", "vertical": "bold yellow"}
_TRAIN = "bold cyan"
_WINDOWS = {"white": "○", "part": "◐", "red": "●"}
_ARMS = {"stop": "┳", "clear": "╱", "vertical": "┃"}


def _column(line: Line, width: int, km: float) -> int:
    first, *_, last = (post.km for post in line.posts.values())
    return min(width - 1, max(0, round((km - first) / (last - first) * (width - 1))))


def wires(
    line: Line, posts: Posts, travelling: Iterable[tuple[Impulse, float]], width: int
) -> Text:
    """The two wires, with a window at each end of each. An impulse is that share of its way."""
    at = {name: _column(line, width, post.km) for name, post in line.posts.items()}
    rows = {direction: [("·", "dim")] * width for direction in reversed(DIRECTIONS)}
    for impulse, share in travelling:
        start, end = at[impulse.sender], at[impulse.receiver]
        sign = "♪" if impulse.kind == "bell" else "»" if end > start else "«"
        rows[impulse.wire][round(start + (end - start) * share)] = (sign, "bold yellow")
    for name, post in line.posts.items():
        for row in rows.values() if 0 < at[name] < width - 1 else ():
            row[at[name]] = (" ", "")
        for window in post.windows.values():
            beside = (1 if at[window.far] > at[name] else -1) * (0 < at[name] < width - 1)
            colour = seen.window[window.name] if (seen := posts.get(name)) else "white"
            rows[window.direction][at[name] + beside] = (_WINDOWS[colour], _COLOURS[colour])
    return Text("\n").join(Text.assemble(*row) for row in rows.values())


def tracks(line: Line, posts: Posts, trains: Trains | None, now: float, width: int) -> Text:
    column = partial(_column, line, width)
    names = Text()
    for post in line.posts.values():
        name = printable(post.name)
        start = min(max(0, column(post.km) - cell_len(name) // 2), width - cell_len(name))
        if start > names.cell_len or not names:
            names.append(" " * (start - names.cell_len) + name, "bold")
    rows = [names]
    for direction in reversed(DIRECTIONS):
        cells, metres, track = [("─", "dim")] * width, along(direction, 1), line.track(direction)
        for here, there in pairwise(track):
            if (
                here.ahead
                and (seen := posts.get(here.post))
                and seen.window[here.ahead.name] != "white"
            ):
                low, high = sorted(column(i.signal_at / metres) for i in (here, there))
                cells[low:high] = [("═", "red")] * (high - low)
        for signal in track:
            arm = seen.arm[signal.name] if (seen := posts.get(signal.post)) else "stop"
            cells[column(signal.signal_at / metres)] = (_ARMS[arm], _COLOURS[arm])
        for train in trains.trains if trains else ():
            if (
                trains
                and train.direction == direction
                and train.status != "arrived"
                and train.kind != "branch"
            ):
                label = f"{train.train}▶" if direction == "odd" else f"◀{train.train}"
                at = column(train.km + train.kmh * min(now - trains.time, 120) / 3600)
                start = at - len(label) if direction == "odd" else at + 1
                start = max(0, min(start, width - len(label)))
                if all(style != _TRAIN for _, style in cells[start : start + len(label)]):
                    cells[start : start + len(label)] = [(c, _TRAIN) for c in label]
        rows.append(Text.assemble(*cells))
    return Text("\n").join(rows)


def _readings(line: Line, post: Post, readings: Readings | None) -> Text:
    if not readings:
        return Text(str(say("post-absent")), "bold red")
    rows = []
    for name in (window.name for window in every_window(post)):
        colour = readings.window[name]
        row = Text.assemble(f"{name:<3}", (f"{_WINDOWS[colour]} {term(colour)}", _COLOURS[colour]))
        if readings.flap[name] == "down":
            code = "…" if readings.bell[name] == "none" else term(readings.bell[name])
            row.append(f" ♪ {term('bell')} {code}", "yellow")
        if readings.wire[name] == "dead":
            row.append(f" {term('wire')} {term('dead')}", "magenta")
        rows.append(row)
    for name, arm in readings.arm.items():
        rows.append(Text.assemble(f"{term(name)} ", (f"{_ARMS[arm]} {term(arm)}", _COLOURS[arm])))
    rows += [Text(sentence(line, post.id, warning), "bold red") for warning in readings.warnings]
    return Text("\n").join(rows)


def overview(
    line: Line, posts: Posts, trains: Trains | None, now: float, width: int
) -> RenderableType:
    parts: list[RenderableType] = [tracks(line, posts, trains, now, width)]
    everyone, across = list(line.posts.values()), max(1, width // 24)
    for first in range(0, len(everyone), across):
        some = everyone[first : first + across]
        table = Table(width=width, expand=True, border_style="dim")
        for post in some:
            table.add_column(Text(printable(post.name)), ratio=1)
        table.add_row(*(_readings(line, post, posts.get(post.id)) for post in some))
        parts.append(table)
    return Group(*parts)
