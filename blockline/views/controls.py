"""What a keeper can lay a hand on, and the command that each thing gives as it now stands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from blockline.terminal.canvas import Spot
from protocol.line.frame import Frame
from protocol.line.model import Instrument, Post, Window
from protocol.readings import Readings

KEYS = "1234567890[]"  # no command begins with one, so they work on an empty command line
BLOCK = "block"
# For an item and the value that it reads, the command that changes it.
_CHANGES = {
    "winch": {"stop": "open {}", "clear": "close {}"},
    "key": {"out": "key {} in", "in": "key {} out"},
    "arm": {"stop": "isolate {}", "clear": "isolate {}", "vertical": "restore {}"},
    "disc": {"open": "disc close", "closed": "disc open"},
    "crossover": {"normal": "crossover reverse", "reversed": "crossover normal"},
    "switch": {"in": "switch out", "out": "switch in"},
    "points": {"normal": "points {} reverse", "reversed": "points {} normal"},
    "route": {"normal": "route {} set", "set": "route {} restore"},
    "padlock": {"off": "padlock on", "on": "padlock off"},
    "shunting": {"off": "shunt begin", "on": "shunt end"},
    "light": {"day": "light night", "night": "light day", "off": "light day"},
}


@dataclass(frozen=True)
class Control:
    command: str
    row: str = ""  # the keys work one row at a time; a rare control is in none
    turn: str = ""  # what one turn of the crank does while this is held down
    attention: str = ""  # bell 3 on the nearest wire
    grave: bool = False  # offered on the command line, so that a stray click does no harm
    key: str = ""


Found = Iterator[tuple[Spot, Control]]


def instruments(post: Post) -> list[Instrument]:
    """From left to right, as the windows are numbered."""
    return [post.instruments[n] for n in dict.fromkeys(w.instrument for w in post.windows.values())]


def windows(instrument: Instrument) -> list[Window]:
    """From left to right, as the sections lie: odd trains run to the right."""
    found = [window for window in (instrument.rear, instrument.ahead) if window]
    return found if instrument.direction == "odd" else found[::-1]


def controls(post: Post, readings: Readings, row: str = BLOCK) -> dict[Spot, Control]:
    """In the order in which the hand moves over them. Those of `row` have the keys."""
    keys, every = iter(KEYS), [*_ordinary(post, readings), *_rare(post, readings)]
    return {spot: replace(c, key=next(keys, "")) if c.row == row else c for spot, c in every}


def _change(
    readings: Readings, item: str, name: str = "", row: str = "", grave: bool = False
) -> tuple[Spot, Control]:
    command = _CHANGES[item][readings.read(item, name or None)].format(name)
    return (item, name), Control(command, row, grave=grave)


def _ordinary(post: Post, readings: Readings) -> Found:
    for at in instruments(post):
        if not post.frame:
            yield _change(readings, "winch", at.name, BLOCK)
        yield from _field(at, readings)
    if post.frame:
        yield from _frame(post.frame, readings)


def _field(at: Instrument, readings: Readings) -> Found:
    ends = windows(at)
    call = {w: f"ring {w.far} 3 {w.direction}" for w in ends}
    for w in ends:
        ring = f"ring {w.far} {1 if w.entry else 2} {w.direction}"
        yield ("bell", w.name), Control(ring, BLOCK, f"turn {w.far} {w.direction}", call[w])
    block = _blocking(at.name, readings)
    yield ("lever", at.name), Control(block, BLOCK, f"{block} 1", call[at.ahead or ends[0]])
    due = [duty.command[1] for duty in readings.duties if duty.command[0] == "flap"]
    flap = max(ends, key=lambda w: (w.name in due, readings.flap[w.name] == "down"))
    yield ("flaps", at.name), Control(f"flap {flap.name}", BLOCK, attention=call[flap])


def _blocking(name: str, readings: Readings) -> str:
    """A blocking goes on as it began. The key is only ever put in to block alone."""
    for duty in readings.duties:
        if duty.reason == "finish" and duty.command[1] == name:
            return " ".join(duty.command)
    return f"block {name} alone" if readings.key.get(name) == "in" else f"block {name}"


def _frame(frame: Frame, readings: Readings) -> Found:
    yield from (_change(readings, "route", name, "routes") for name in handles(frame))
    yield from (_change(readings, "winch", name, "cranks") for name in frame.signals)
    for name, points in frame.points.items():
        yield _change(readings, "points", name, "" if points.by_hand else "levers")
    if frame.distant("hipp"):
        yield ("clearings", ""), Control("wind")
    if frame.distant("light"):
        yield ("alarm", ""), Control("alarm off")


def handles(frame: Frame) -> list[str]:
    """The routes, with those of one handle side by side."""
    return sorted(frame.routes, key=lambda name: frame.routes[name].handle)


def _rare(post: Post, readings: Readings) -> Found:
    for at in instruments(post):
        if at.contact:
            yield ("seal", at.name), Control(f"release {at.name}", grave=True)
        if at.through:
            yield _change(readings, "key", at.name)
        if at.semaphore and not post.frame:
            yield _change(readings, "arm", at.name, grave=True)
    for item in ("disc", "crossover", "switch", "padlock", "shunting", "light"):
        if getattr(readings, item):
            yield _change(readings, item)
