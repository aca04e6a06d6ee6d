"""Stations working by telegraph, and the way back to the block (art. 19, 22, 24)."""

from collections.abc import Iterator

from protocol.readings import Duty
from stations.core.locks import holding
from stations.core.office import LINEMAN, in_order, sound
from stations.core.side import Side
from stations.core.watch import MINUTE
from stations.keeper import calls

LONG_OVERDUE = 15 * MINUTE  # a station asks by telegraph, even though it is told to wait
RETRY = 30 * MINUTE  # how often a waiting train is kept for a return to the block
PATIENCE = 6 * LINEMAN  # and for how long


def _by_telegraph(s: Side) -> bool:
    return s.desk.suspended or s.state.night or s.gear.arm == "vertical"


def _wrong_line(s: Side) -> bool:
    return any(train.kind == "wrong-line" for train in s.watch.trains)


def _track_granted(s: Side) -> bool:
    """No train can be coming the other way on the track that the waiting train will take."""
    arrival, asked, answer = s.facing, s.desk.asked, s.desk.answer
    if _wrong_line(s):
        return bool(asked and asked.wrong_line and answer and _is_in(arrival, answer.last))
    return not arrival.desk.promised


def may_start(s: Side) -> bool:
    """A station may send its waiting train by the block."""
    return not _by_telegraph(s) and _track_granted(s)


def _is_in(s: Side, last: str) -> bool:
    """The last train that the other station sent has come in, engine and all."""
    if s.watch.trains or s.watch.out:
        return False
    if "?" in (last, s.watch.last):
        return bool(s.rear and (s.rear.white or s.watch.gone or s.watch.last == "?"))
    return last == s.watch.last


def sending(s: Side) -> Iterator[Duty]:
    desk, gear = s.desk, s.gear
    if s.watch.out or gear.winch == "clear" or any(train.order for train in s.watch.trains):
        return
    article = "19" if s.state.night else "24"
    if (at := _ask_at(s)) is not None:
        yield Duty("ask", "22" if _wrong_line(s) else article, ("telegraph", s.name, "ask"), at)
    if s.state.night and not s.watch.gone and not holding("isolate", s):
        yield Duty("night-arm", "19", ("isolate", s.name))
    if not (desk.answer and _by_telegraph(s)):
        return
    if not (desk.suspended or s.state.night):
        yield Duty("restore", article, ("restore", s.name))
        return
    if not s.state.night and not desk.advice and desk.answer.sound and sound(s):
        yield Duty("advise", "24", ("advise", s.name), desk.tried + RETRY if s.standing else 0.0)
    train = s.standing
    if train and train.kind != "works" and _track_granted(s):
        at = desk.tried + PATIENCE if desk.advice else 0.0
        if gear.arm == "vertical":
            yield Duty("dispatch", article, ("dispatch", s.name), at)
        elif not s.state.night and not holding("isolate", s):
            yield Duty("vertical", "24", ("isolate", s.name), at)


def _ask_at(s: Side) -> float | None:
    asked = s.desk.asked
    if _wrong_line(s) and not (asked and asked.wrong_line):
        return 0.0
    if _by_telegraph(s):
        return None if asked else 0.0
    if in_order(s) or (asked and not s.desk.answer):
        return None
    if s.gear.latched and not (s.watch.gone or s.watch.trains):
        return 0.0  # opened for no train
    overdue = None if s.watch.due is None else s.watch.due + LONG_OVERDUE
    return min((at for at in (calls.unanswered(s), overdue) if at is not None), default=None)


def receiving(s: Side) -> Iterator[Duty]:
    desk, asked = s.desk, s.desk.asked
    assert s.rear
    if desk.guard_reported:
        yield Duty("suspend", "24", ("telegraph", s.name, "suspend"))
        return
    # Line clear is given again when the wires have come back, so that the block can follow.
    if asked and (not desk.answer or sound(s) > desk.answer.sound) and _is_in(s, asked.last):
        departure = s.facing
        leaving = departure.gear.winch == "clear" or any(t.order for t in departure.watch.trains)
        if not (asked.wrong_line and leaving):
            article = "22" if asked.wrong_line else "24"
            yield Duty("line-clear", article, ("telegraph", s.name, "clear"))
    if desk.advice and s.rear.blockings >= desk.advice.empty:
        yield Duty("restored", "24", ("telegraph", s.name, "restored"), desk.advice.arrives)
