"""Bells and flaps: acknowledging, calling with bell 3, and answering it (art. 14, 15, 24)."""

from collections.abc import Iterator

from protocol.commands import block as cmd
from protocol.line.model import Window
from stations.block.memory import UNANSWERED
from stations.block.tally import coming, works_out
from stations.handles import Side
from stations.keeper.duty import Duty, routine
from stations.state import Calls


def _ring(window: Window, code: str) -> cmd.Ring:
    return cmd.Ring(window.far, code, window.direction)


def flaps(s: Side) -> Iterator[Duty]:
    for window, end in ((s.instrument.rear, s.rear), (s.instrument.ahead, s.ahead)):
        if window and end and end.flap_down and end.bell != "none":
            announced = end.bell == "1" and not window.entry and s.watch.awaited
            if (at := _no_train_after(s) if announced else 0.0) is not None:
                yield Duty("flap", "15", cmd.RaiseFlap(window.name), at)


def _no_train_after(s: Side) -> float | None:
    """The flap of bell 1 stays down for its train, unless nothing else tells of one."""
    calls = s.watch.slow
    if coming(s) or not (s.rear and s.rear.white) or (calls and calls.made < UNANSWERED):
        return None
    return calls.at if calls else 0.0


def acknowledge(s: Side) -> Iterator[Duty]:
    if s.instrument.rear and s.rear and s.rear.live:
        yield routine(s, "acknowledge", _ring(s.instrument.rear, "2"))


def answer(s: Side) -> Iterator[Duty]:
    """A post that has forgotten nothing answers bell 3 with bell 2."""
    for name in s.watch.summoned:
        window = s.post.windows[name]
        if window.entry or not s.watch.to_acknowledge:
            yield Duty("wait", "24", _ring(window, "2"))


def _waiting_on_ahead(s: Side) -> bool:
    if not s.ahead or s.desk.suspended or works_out(s):
        return False
    held_up = s.watch.gone or (not s.ahead.met and bool(s.standing))
    return not s.ahead.white or (held_up and not s.ahead.live)


def call(s: Side) -> Iterator[Duty]:
    watch, ahead, rear = s.watch, s.instrument.ahead, s.instrument.rear
    if ahead and (watch.overdue or watch.unacknowledged) and _waiting_on_ahead(s):
        yield from _call("overdue", "24", watch.overdue, ahead)
        yield from _call("unacknowledged", "14", watch.unacknowledged, ahead)
    if rear and watch.slow and not s.desk.suspended:
        yield from _call("slow", "14", watch.slow, rear)


def _call(reason: str, article: str, calls: Calls | None, window: Window) -> Iterator[Duty]:
    if calls and calls.made < UNANSWERED:
        yield Duty(reason, article, _ring(window, "3"), calls.at)


def unanswered(s: Side) -> float | None:
    """When the calls to the post ahead count as unanswered."""
    calls = s.watch.overdue
    return calls.at if calls and calls.made >= UNANSWERED and _waiting_on_ahead(s) else None
