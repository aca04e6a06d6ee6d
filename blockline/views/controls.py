"""What a keeper can lay a hand on, and the command that each thing gives as it now stands.

Both panels draw their own pictures, and take every command of the apparatus from here.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from protocol.commands import block, frame
from protocol.commands.base import KeeperCommand
from protocol.line.frame import Frame
from protocol.line.model import Instrument, Post, Window
from protocol.readings import Readings

Spot = tuple[str, str]  # a kind of control, and its name
KEYS = "1234567890[]"  # no command begins with one, so they work on an empty command line
BLOCK = "block"


@dataclass(frozen=True)
class Control:
    command: KeeperCommand
    row: str = ""  # the keys work one row at a time; a rare control is in none
    turn: KeeperCommand | None = None  # what one turn of the crank does while this is held down
    attention: KeeperCommand | None = None  # bell 3, of a bell button
    grave: bool = False  # it is confirmed first, so that a stray press does no harm
    key: str = ""


Found = Iterator[tuple[Spot, Control]]


def instruments(post: Post) -> list[Instrument]:
    """From left to right, as the windows are numbered."""
    return [post.instruments[n] for n in dict.fromkeys(w.instrument for w in post.windows.values())]


def windows(instrument: Instrument) -> list[Window]:
    """From left to right, as the sections lie: odd trains run to the right."""
    found = [window for window in (instrument.rear, instrument.ahead) if window]
    return found if instrument.direction == "odd" else found[::-1]


def every_window(post: Post) -> list[Window]:
    """As they stand on the instrument."""
    return [window for at in instruments(post) for window in windows(at)]


def handles(table: Frame) -> list[str]:
    """The routes, with those of one handle side by side."""
    return sorted(table.routes, key=lambda name: table.routes[name].handle)


def controls(post: Post, readings: Readings, row: str = BLOCK) -> dict[Spot, Control]:
    """In the order in which the hand moves over them. Those of `row` have the keys."""
    keys, every = iter(KEYS), [*_ordinary(post, readings), *_rare(post, readings)]
    return {spot: replace(c, key=next(keys, "")) if c.row == row else c for spot, c in every}


def pointed_at(post: Post, readings: Readings) -> dict[Spot, Control]:
    """The further parts that a pointer or a finger can tell apart, and the hand passes over."""
    found = dict(_arm(at, readings) for at in instruments(post) if at.semaphore)
    for name, window in post.windows.items():
        found["flap", name] = Control(block.RaiseFlap(name))
        # With the key in, the lever of the section ahead goes down without its fellow.
        alone = window.entry and readings.key.get(window.instrument) == "in"
        kind = block.BlockAlone if alone else block.Block
        found["rod", name] = Control(kind(window.instrument), turn=kind(window.instrument, 1))
        for code in "123":
            found[f"code-{code}", name] = Control(block.Ring(window.far, code, window.direction))
    if frame.has_light(post):
        found["fuses", ""] = Control(frame.InspectFuses())
    return found


def is_needless(command: object, readings: Readings) -> bool:
    """A blocking that no train calls for. A panel asks before it sends one."""
    return isinstance(command, block.Block) and command.signal in readings.needless


def _is_due(command: KeeperCommand, readings: Readings, reason: str) -> bool:
    return any((duty.reason, duty.command) == (reason, command.words) for duty in readings.duties)


def _winch(post: Post, name: str, readings: Readings, row: str) -> tuple[Spot, Control]:
    move = frame.opening if readings.winch[name] == "stop" else frame.closing
    return ("winch", name), Control(move(post, name), row)


def _arm(at: Instrument, readings: Readings) -> tuple[Spot, Control]:
    move = block.RestoreArm if readings.arm[at.name] == "vertical" else block.Isolate
    return ("arm", at.name), Control(move(at.name), grave=True)


def _ordinary(post: Post, readings: Readings) -> Found:
    for at in instruments(post):
        if not post.frame:
            yield _winch(post, at.name, readings, BLOCK)
        yield from _field(at, readings)
    if post.frame:
        yield from _frame(post, post.frame, readings)


def _field(at: Instrument, readings: Readings) -> Found:
    ends = windows(at)
    for w in ends:
        ring = block.Ring(w.far, "1" if w.entry else "2", w.direction)
        call = replace(ring, code="3")
        yield ("bell", w.name), Control(ring, BLOCK, block.Turn(w.far, w.direction), call)
    # A blocking goes on as it began. The key is only ever put in to block alone.
    coupled, alone = block.Block(at.name), block.BlockAlone(at.name)
    keyed = readings.key.get(at.name) == "in" and not _is_due(coupled, readings, "finish")
    lever = alone if keyed else coupled
    yield ("lever", at.name), Control(lever, BLOCK, replace(lever, turns=1))
    due = {w: _is_due(block.RaiseFlap(w.name), readings, "flap") for w in ends}
    flap = max(ends, key=lambda w: (due[w], readings.flap[w.name] == "down"))
    yield ("flaps", at.name), Control(block.RaiseFlap(flap.name), BLOCK)


def _frame(post: Post, table: Frame, readings: Readings) -> Found:
    for name in handles(table):
        move = frame.RestoreRoute if readings.read("route", name) == "set" else frame.SetRoute
        yield ("route", name), Control(move(name), "routes")
    yield from (_winch(post, name, readings, "cranks") for name in table.signals)
    for name, points in table.points.items():
        way: frame.Way = "reverse" if readings.read("points", name) == "normal" else "normal"
        yield (
            ("points", name),
            Control(frame.MovePoints(name, way), "" if points.by_hand else "levers"),
        )
    if frame.has_hipp(post):
        yield ("clearings", ""), Control(frame.Wind())
    if frame.has_light(post):
        yield ("alarm", ""), Control(frame.SilenceAlarm())


# For an item, its usual reading, the command that changes that, and the one that brings it back.
_SWITCHES: dict[str, tuple[str, KeeperCommand, KeeperCommand]] = {
    "disc": ("open", block.CloseDisc(), block.OpenDisc()),
    "crossover": ("normal", block.ReverseCrossover(), block.RestoreCrossover()),
    "switch": ("in", block.SwitchOut(), block.SwitchIn()),
    "padlock": ("off", frame.PutPadlockOn(), frame.TakePadlockOff()),
    "shunting": ("off", frame.BeginShunting(), frame.EndShunting()),
    "light": ("day", frame.SetLight("night"), frame.SetLight("day")),
}
USUAL = {item: usual for item, (usual, _, _) in _SWITCHES.items()}


def _rare(post: Post, readings: Readings) -> Found:
    for at in instruments(post):
        if at.contact:
            yield ("seal", at.name), Control(block.Release(at.name), grave=True)
        if at.through:
            move = block.TakeKeyOut if readings.key[at.name] == "in" else block.PutKeyIn
            yield ("key", at.name), Control(move(at.name))
        if at.semaphore and not post.frame:
            yield _arm(at, readings)
    for item, (usual, away, back) in _SWITCHES.items():
        if found := getattr(readings, item):
            yield (item, ""), Control(away if found == usual else back)
