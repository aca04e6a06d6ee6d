"""Works on a set of points, under another railway's rule: the PLM's of 1935."""

from dataclasses import replace

from protocol.grammar import Words
from stations.frame.view import FrameView, position
from stations.state import Works

ARTICLE = "1935:II"
NOTICE = 48 * 3600.0  # to the electrical service


def do(v: FrameView, words: Words) -> Words:
    """Returns the command's words for the register, from which the declaration is printed."""
    frame = v.frame
    match words:
        case ("warn", signal):
            frame.warned |= {signal}
            return (*words, str(v.limit(v.route_of(signal) or "") or 5))
        case (_, "declare", points, agent, keeper, *power):
            frame.declarations += 1
            frame.works += (Works(points, v.now, power=bool(power)),)
            return ("works", "declare", points, str(frame.declarations), agent, keeper, *power)
        case (_, "notice", points):
            frame.notices = (*(n for n in frame.notices if n[0] != points), (points, v.now))
        case (_, "uncouple", points, *_):
            frame.unlocked |= {points}
            frame.notices = tuple(notice for notice in frame.notices if notice[0] != points)
        case (_, "recouple", points):
            frame.unlocked -= {points}
        case (_, act, points, *move) if works := v.works(points):
            return (*words, *_continue(v, works, act, move))
    return words


def _continue(v: FrameView, works: Works, act: str, move: list[str]) -> Words:
    if act == "secure":
        _change(v, replace(works, secured=f"{works.points} {move[0]}"))
    elif act == "order":
        _change(v, replace(works, ordered=True))
    elif act == "hand-back":
        _change(v, replace(works, handed_back=True, secured="", throws=0))
        return ("uncoupled",) if works.points in v.frame.unlocked else ()
    elif act == "check":
        v.frame.works = tuple(other for other in v.frame.works if other is not works)
        if works.power:
            v.frame.untried |= {position(works.points, way) for way in (False, True)}
    return ()


def _change(v: FrameView, works: Works) -> None:
    v.frame.works = tuple(works if w.points == works.points else w for w in v.frame.works)


def thrown(v: FrameView, points: str) -> None:
    if (works := v.works(points)) and works.handed_back:
        _change(v, replace(works, throws=min(works.throws + 1, 2)))


def route_restored(v: FrameView, name: str) -> None:
    """The agent's word is for one movement, and so is the limit after works on a power frame."""
    route = v.table.routes[name]
    for points in route.needs:
        if works := v.works(points):
            _change(v, replace(works, secured=""))
    if name in v.frame.taken:
        v.frame.untried -= {position(points, route.needs[points]) for points in route.facing}
