"""Works on a set of points, under another railway's rule: the PLM's of 1935."""

from collections.abc import Iterable
from dataclasses import replace
from typing import get_args

from protocol.commands.frame import DeclareWorks, OnWorks, SecurePoints, Warn
from protocol.entries import DriverWarned, WorksDeclared, WorksHandedBack
from protocol.i18n import OURS
from protocol.line.model import Direction
from stations.frame.positions import FrameView, branch, position
from stations.handles import Draft, Side
from stations.state import Works

ARTICLE = "1935:II"
NOTICE = 48 * 3600.0  # to the electrical service


def _limit(s: Side, command: Warn) -> int | None:
    v = FrameView(s.post, s.state)
    return v.limit(v.route_of(command.signal) or "")


def warning_article(s: Side, command: Warn) -> str:
    return ARTICLE if _limit(s, command) else OURS


def warning_entry(s: Draft, command: Warn) -> DriverWarned:
    return DriverWarned(command.signal, _limit(s, command) or 5)


def warn(s: Draft, command: Warn) -> None:
    s.step.frame.frame.warned |= {command.signal}


def declaration_entry(s: Draft, said: DeclareWorks) -> WorksDeclared:
    """The declaration is printed from this."""
    number = s.step.frame.frame.declarations + 1
    return WorksDeclared(said.points, number, said.agent, said.keeper, said.power)


def declare(s: Draft, command: DeclareWorks) -> None:
    frame = s.step.frame.frame
    frame.declarations += 1
    frame.works += (Works(command.points, s.now, command.power),)


def _withdraw_notice(s: Draft, points: str) -> None:
    frame = s.step.frame.frame
    frame.notices = tuple((named, at) for named, at in frame.notices if named != points)


def give_notice(s: Draft, command: OnWorks) -> None:
    _withdraw_notice(s, command.points)
    s.step.frame.frame.notices += ((command.points, s.now),)


def uncouple_lock(s: Draft, command: OnWorks) -> None:
    _withdraw_notice(s, command.points)
    s.step.frame.frame.unlocked |= {command.points}


def recouple_lock(s: Draft, command: OnWorks) -> None:
    s.step.frame.frame.unlocked -= {command.points}


def _declared(s: Draft, command: OnWorks) -> Works:
    works = s.step.frame.works(command.points)
    assert works, "a lock has made sure of it"
    return works


def secure(s: Draft, command: SecurePoints) -> None:
    secured = position(command.points, command.way == "reverse")
    _change(s.step.frame, replace(_declared(s, command), secured=secured))


def order_speed(s: Draft, command: OnWorks) -> None:
    _change(s.step.frame, replace(_declared(s, command), ordered=True))


def hand_back_entry(s: Draft, command: OnWorks) -> WorksHandedBack:
    return WorksHandedBack(command.points, command.points in s.step.frame.frame.unlocked)


def hand_back(s: Draft, command: OnWorks) -> None:
    _change(s.step.frame, replace(_declared(s, command), handed_back=True, secured="", throws=0))


def check(s: Draft, command: OnWorks) -> None:
    frame, works = s.step.frame.frame, _declared(s, command)
    frame.works = tuple(other for other in frame.works if other is not works)
    if works.power:
        frame.untried |= _at_both_ends(_positions(works.points))


def _positions(*levers: str) -> set[str]:
    return {position(points, way) for points in levers for way in (False, True)}


def _at_both_ends(positions: Iterable[str]) -> set[str]:
    return {branch(lie, direction) for lie in positions for direction in get_args(Direction)}


def migrate(v: FrameView) -> None:
    """The first release kept one mark for both ends of a crossover."""
    old = v.frame.untried & _positions(*v.table.points)
    v.frame.untried = (v.frame.untried - old) | _at_both_ends(old)


def _change(v: FrameView, works: Works) -> None:
    v.frame.works = tuple(works if w.points == works.points else w for w in v.frame.works)


def thrown(v: FrameView, points: str) -> None:
    if (works := v.works(points)) and works.handed_back:
        _change(v, replace(works, throws=min(works.throws + 1, 2)))


def withdraw_word(v: FrameView, points: str) -> None:
    """The agent answers no longer for how they lie."""
    if works := v.works(points):
        _change(v, replace(works, secured=""))


def route_restored(v: FrameView, name: str) -> None:
    """The agent's word is for one movement, and so is the limit after works on a power frame."""
    for points in v.table.routes[name].needs:
        withdraw_word(v, points)
    if name in v.frame.taken:
        v.frame.untried -= v.faced(name)
