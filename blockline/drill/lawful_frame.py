"""The duties at a frame that no lock holds a keeper to (1917, art. 6 to 8; 1938, III.4)."""

from blockline.drill.lawful import awaited
from blockline.drill.marks import Cost, Objection
from blockline.i18n import say
from protocol.commands.base import PostCommand
from protocol.commands.block import Open
from protocol.commands.frame import OpenCrank, ReplacePart, RestoreRoute
from protocol.i18n import OURS
from protocol.line.frame import Frame
from protocol.line.model import Post, along
from protocol.readings import Readings, Seen


def at_frame(post: Post, command: PostCommand, before: Readings, now: float) -> Objection | None:
    if not (frame := post.frame):
        return None
    match command:
        case Open(signal) | OpenCrank(signal) if entry := _entry_before(frame, signal):
            return _against_leaving(post, frame, entry, signal, before)
        case Open(signal) | OpenCrank(signal) if not awaited(post, signal, before):
            return Objection(say("why-open"), OURS, Cost.STEP)
        case RestoreRoute(route) if _in_use(post, frame, frame.routes[route].signal, before, now):
            return Objection(say("why-route"), frame.article("6-early"), Cost.GRAVE)
        case ReplacePart() if any(duty.reason == "fuses" for duty in before.duties):
            return Objection(say("why-fuses"), frame.article("1"), Cost.STEP)
    return None


def on_trust(post: Post, command: PostCommand, readings: Readings) -> bool:
    """It is right only for a through train, and a bell does not tell what kind is coming."""
    if not (post.frame and isinstance(command, Open | OpenCrank)):
        return False
    entry = _entry_before(post.frame, command.signal)
    return bool(
        entry and not _on_track(post.frame, entry, readings) and awaited(post, entry, readings)
    )


def _exits(frame: Frame) -> dict[str, str]:
    """By the entry signal of the same track."""
    pairs = (signal.through for signal in frame.signals.values() if signal.through)
    return {frame.routes[entry].signal: frame.routes[exit].signal for entry, exit in pairs}


def _entry_before(frame: Frame, signal: str) -> str | None:
    """Of an exit or a passing signal of the main line."""
    if through := frame.signals[signal].through:
        return frame.routes[through[0]].signal
    return next((entry for entry, exit in _exits(frame).items() if exit == signal), None)


def _on_track(frame: Frame, entry: str, readings: Readings) -> list[Seen]:
    return [train for train in readings.trains if train.signal in (entry, _exits(frame)[entry])]


def _against_leaving(
    post: Post, frame: Frame, entry: str, signal: str, before: Readings
) -> Objection | None:
    trains, passing = _on_track(frame, entry, before), frame.signals[signal].through
    if not trains:
        article = frame.article("7-open" if passing else "8")
        needless = Objection(say("why-open"), article, Cost.STEP)
        return None if awaited(post, entry, before) else needless
    # A through train that has found the passing signal closed stops like any other.
    if any((t.kind, t.signal) == ("through", entry) and t.phase != "passed" for t in trains):
        return None
    if passing:
        return Objection(say("why-passing"), frame.article("7-open"), Cost.STEP)
    ready = any((t.signal, t.phase) == (signal, "standing") for t in trains)
    return None if ready else Objection(say("why-exit"), frame.article("6-early"), Cost.STEP)


def _in_use(post: Post, frame: Frame, signal: str, before: Readings, now: float) -> bool:
    """A train is past this signal, and has neither stopped at its place nor left."""
    if any((train.signal, train.phase) == (signal, "passed") for train in before.trains):
        return True
    if not (exit := _exits(frame).get(signal)):
        return False
    # A post is not told when a train stops, so it is given its time from the contact.
    at = post.instruments[signal]
    speed = before.lineside.limits.get(signal, 0) / 3.6 or post.instruments[exit].speed
    running_in = (along(at.direction, post.km) - at.contact_at) / speed
    exempt = ("goods", "through") if before.winch[exit] == "clear" else ("goods",)
    inside = (t for t in before.trains if t.signal == exit and not (t.kind in exempt or t.order))
    return any(t.phase == "approaching" and now < t.since + running_in for t in inside)
