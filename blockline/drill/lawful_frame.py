"""The duties at a frame that no lock holds a keeper to (1917, art. 6c and d)."""

from blockline.drill.marks import Cost, Objection
from blockline.i18n import say
from protocol.commands.base import PostCommand
from protocol.commands.block import Open
from protocol.commands.frame import RestoreRoute
from protocol.line.frame import Frame
from protocol.line.model import Post, along
from protocol.readings import Readings


def at_frame(post: Post, command: PostCommand, before: Readings, now: float) -> Objection | None:
    if not (frame := post.frame):
        return None
    article = frame.article("6-early")
    match command:
        case Open(signal) if _not_ready(frame, signal, before):
            return Objection(say("why-exit"), article, Cost.STEP)
        case RestoreRoute(route) if _in_use(post, frame, frame.routes[route].signal, before, now):
            return Objection(say("why-route"), article, Cost.GRAVE)
    return None


def _exits(frame: Frame) -> dict[str, str]:
    """By the entry signal of the same track."""
    pairs = (signal.through for signal in frame.signals.values() if signal.through)
    return {frame.routes[entry].signal: frame.routes[exit].signal for entry, exit in pairs}


def _not_ready(frame: Frame, exit: str, before: Readings) -> bool:
    """The only trains for this signal are to stop here, and none is ready to leave."""
    track = [signal for pair in _exits(frame).items() if pair[1] == exit for signal in pair]
    trains = [train for train in before.trains if train.signal in track]
    ready = (t.kind == "through" or (t.signal, t.phase) == (exit, "standing") for t in trains)
    return bool(trains) and not any(ready)


def _in_use(post: Post, frame: Frame, signal: str, before: Readings, now: float) -> bool:
    """A train is past this signal, and has neither stopped at its place nor left."""
    if any((train.signal, train.phase) == (signal, "passed") for train in before.trains):
        return True
    if not (exit := _exits(frame).get(signal)) or before.winch[exit] == "clear":
        return False
    # A post is not told when a train stops, so it is given its time from the contact.
    at = post.instruments[signal]
    running_in = (along(at.direction, post.km) - at.contact_at) / post.instruments[exit].speed
    inside = (t for t in before.trains if t.signal == exit and t.kind != "goods" and not t.order)
    return any(t.phase == "approaching" and now < t.since + running_in for t in inside)
