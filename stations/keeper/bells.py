"""Bells and flaps: acknowledging, calling with bell 3, and answering it (art. 14, 15, 24)."""

from protocol.commands import block as cmd
from protocol.line.model import Window
from stations.block.memory import UNANSWERED
from stations.block.tally import coming, works_out
from stations.handles import Side
from stations.keeper.duty import Duty, routine
from stations.state import Calls


def _ring(window: Window, code: str) -> cmd.Ring:
    return cmd.Ring(window.far, code, window.direction)


def flap(s: Side, window: Window | None) -> Duty | None:
    end = s.state.ends[window.name] if window else None
    if not (window and end and end.flap_down and end.bell != "none"):
        return None
    announced = end.bell == "1" and not window.entry and s.watch.awaited
    at = _no_train_after(s) if announced else 0.0
    return None if at is None else Duty("flap", "15", cmd.RaiseFlap(window.name), at)


def _no_train_after(s: Side) -> float | None:
    """The flap of bell 1 stays down for its train, unless nothing else tells of one."""
    calls = s.watch.slow
    if coming(s) or not (s.rear and s.rear.white) or (calls and calls.made < UNANSWERED):
        return None
    return calls.at if calls else 0.0


def acknowledge(s: Side) -> Duty | None:
    if s.watch.to_acknowledge and s.instrument.rear and s.rear and s.rear.live:
        return routine(s, "acknowledge", _ring(s.instrument.rear, "2"))
    return None


def answer(s: Side) -> list[Duty]:
    """A post that has forgotten nothing answers bell 3 with bell 2."""
    owed = []
    for name in s.watch.summoned:
        window = s.post.windows[name]
        if window.entry or not s.watch.to_acknowledge:
            owed.append(Duty("wait", "24", _ring(window, "2")))
    return owed


def _waiting_on_ahead(s: Side) -> bool:
    if not s.ahead or s.desk.suspended or works_out(s):
        return False
    held_up = s.watch.gone or (not s.ahead.met and bool(s.standing))
    return not s.ahead.white or (held_up and not s.ahead.live)


def call(s: Side) -> list[Duty]:
    watch, ahead, rear, owed = s.watch, s.instrument.ahead, s.instrument.rear, []
    if ahead and (watch.overdue or watch.unacknowledged) and _waiting_on_ahead(s):
        owed += _call("overdue", "24", watch.overdue, ahead)
        owed += _call("unacknowledged", "14", watch.unacknowledged, ahead)
    if rear and watch.slow and not s.desk.suspended:
        owed += _call("slow", "14", watch.slow, rear)
    return owed


def _call(reason: str, article: str, calls: Calls | None, window: Window) -> list[Duty]:
    if calls and calls.made < UNANSWERED:
        return [Duty(reason, article, _ring(window, "3"), calls.at)]
    return []


def unanswered(s: Side) -> float | None:
    """When the calls to the post ahead count as unanswered."""
    calls = s.watch.overdue
    return calls.at if calls and calls.made >= UNANSWERED and _waiting_on_ahead(s) else None
