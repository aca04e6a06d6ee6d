"""What a keeper can lay a hand on, and the command that each thing gives as it now stands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from blockline.panel.canvas import Spot
from protocol.line import Instrument, Post, Window
from protocol.readings import Readings

KEYS = "1234567890[]"  # no command begins with one, so they work on an empty command line


@dataclass(frozen=True)
class Control:
    command: str
    turn: str = ""  # what one turn of the crank does while this is held down
    attention: str = ""  # bell 3 on the nearest wire
    key: str = ""
    grave: bool = False  # offered on the command line, so that a stray click does no harm


def instruments(post: Post) -> list[Instrument]:
    """From left to right, as the windows are numbered."""
    return [post.instruments[n] for n in dict.fromkeys(w.instrument for w in post.windows.values())]


def windows(instrument: Instrument) -> list[Window]:
    """From left to right, as the sections lie: odd trains run to the right."""
    found = [window for window in (instrument.rear, instrument.ahead) if window]
    return found if instrument.direction == "odd" else found[::-1]


def controls(post: Post, readings: Readings) -> dict[Spot, Control]:
    """In the order in which the hand moves over them."""
    found: dict[Spot, Control] = {}
    keys = iter(KEYS)
    for instrument in instruments(post):
        for spot, control in _ordinary(instrument, readings):
            found[spot] = replace(control, key=next(keys, ""))
    for instrument in instruments(post):
        found |= _irregular(instrument, readings)
    if post.crossover:
        found["disc", ""] = Control("disc close" if readings.disc == "open" else "disc open")
        normal = readings.crossover == "normal"
        found["crossover", ""] = Control("crossover reverse" if normal else "crossover normal")
    return found


def _ordinary(at: Instrument, readings: Readings) -> Iterator[tuple[Spot, Control]]:
    name, ends = at.name, windows(at)
    call = {w: f"ring {w.far} 3 {w.direction}" for w in ends}
    attention = call[at.ahead or ends[0]]
    verb = "open" if readings.winch[name] == "stop" else "close"
    yield ("winch", name), Control(f"{verb} {name}", attention=attention)
    for w in ends:
        ring = f"ring {w.far} {1 if w.entry else 2} {w.direction}"
        yield ("bell", w.name), Control(ring, f"turn {w.far} {w.direction}", call[w])
    block = _blocking(name, readings)
    yield ("lever", name), Control(block, f"{block} 1", attention)
    due = [duty.command[1] for duty in readings.duties if duty.command[0] == "flap"]
    flap = max(ends, key=lambda w: (w.name in due, readings.flap[w.name] == "down"))
    yield ("flaps", name), Control(f"flap {flap.name}", attention=call[flap])


def _blocking(name: str, readings: Readings) -> str:
    """A blocking goes on as it began. The key is only ever put in to block alone."""
    for duty in readings.duties:
        if duty.reason == "finish" and duty.command[1] == name:
            return " ".join(duty.command)
    return f"block {name} alone" if readings.key.get(name) == "in" else f"block {name}"


def _irregular(at: Instrument, readings: Readings) -> Iterator[tuple[Spot, Control]]:
    name = at.name
    if at.contact:
        yield ("seal", name), Control(f"release {name}", grave=True)
    if at.through:
        yield ("key", name), Control(f"key {name} {'out' if readings.key[name] == 'in' else 'in'}")
    if at.semaphore:
        verb = "restore" if readings.arm[name] == "vertical" else "isolate"
        yield ("arm", name), Control(f"{verb} {name}", grave=True)
