"""The locks of a frame. `stations/citations.py` explains their articles."""

from collections.abc import Callable
from dataclasses import replace

from protocol.clock import DAY
from protocol.commands.base import PostCommand
from protocol.commands.frame import MovePoints, UncoupleLock
from protocol.faults import BrokenFilament, DeadLamp, StiffPoints
from protocol.i18n import OURS
from stations.frame.positions import FrameView, position
from stations.frame.works import ARTICLE as WORKS
from stations.frame.works import NOTICE
from stations.handles import Side
from stations.lock import Lock, only
from stations.state import Works

Holds = Callable[[FrameView, str], object]  # a string names what is in the way


def lock(code: str, article: str, test: Holds) -> Lock[PostCommand]:
    def holds(s: Side, command: PostCommand) -> object:
        return s.post.frame and test(FrameView(s.post, s.state, s.now), command.part)

    return Lock(code, article, holds, of_frame=True)


def _over(test: Callable[[FrameView, str, bool], object], hand: bool = False) -> Holds:
    """The first points of a route, or of a signal's set route, that fail a test."""

    def holds(v: FrameView, name: str) -> str | None:
        route = v.table.routes.get(name) or v.table.routes.get(v.route_of(name) or "")
        for points, reverse in route.needs.items() if route else ():
            if (hand or not v.table.points[points].by_hand) and test(v, points, reverse):
                return points
        return None

    return holds


def _works(test: Callable[[Works], object]) -> Holds:
    return lambda v, points: (works := v.works(points)) and test(works)


def _wrong(v: FrameView, points: str, reverse: bool) -> bool:
    return (points in v.frame.reversed) != reverse


def _unwedged(v: FrameView, points: str, reverse: bool) -> bool:
    return points in v.frame.uncoupled and position(points, reverse) not in v.frame.wedged


def _stiff(v: FrameView, points: str, _: bool = False) -> bool:
    return v.has(StiffPoints(points)) and points not in v.frame.uncoupled


def _unsecured(v: FrameView, points: str, reverse: bool) -> bool:
    works = v.works(points)
    return bool(works and (works.handed_back or works.secured != position(points, reverse)))


def _outlasted(v: FrameView, points: str, _: bool) -> bool:
    works = v.works(points)
    return bool(works and not works.ordered and v.now // DAY > works.begun // DAY)


def _conflict(v: FrameView, name: str) -> str | None:
    route = v.table.routes[name]
    for other, plan in v.table.routes.items():
        if other in v.frame.routes and (plan.handle == route.handle or other in route.excludes):
            return other
    return None


def _opposite(v: FrameView, name: str) -> str | None:
    """The branch's entry against its exit, on the one track."""
    other = _conflict(v, name)
    return other if other in v.table.routes[name].sourced else None


def _entered(v: FrameView, name: str) -> str | None:
    route = v.table.routes[name]
    entry = v.table.signals[route.signal].kind == "entry"
    return route.track if entry and route.track in v.frame.entered else None


def _through(test: Callable[[FrameView, str], object]) -> Holds:
    return lambda v, name: next((r for r in v.table.signals[name].through if test(v, r)), None)


def _unwarned(v: FrameView, signal: str) -> bool:
    route = v.route_of(signal)
    return bool(route and v.limit(route) and signal not in v.frame.warned)


def _word_spent(v: FrameView, signal: str) -> object:
    return v.route_of(signal) in v.frame.taken and _over(lambda v, p, _: v.works(p))(v, signal)


def _any_crank(v: FrameView, _: str) -> str | None:
    return next((signal for signal in v.table.signals if v.cranked(signal)), None)


def _held_by_passing(v: FrameView, signal: str) -> str | None:
    passing = v.passing_over(signal) if v.table.signals[signal].kind == "exit" else None
    return passing if passing and v.cranked(passing) else None


def _uninspected(v: FrameView, signal: str) -> bool:
    return v.table.signals[signal].kind == "entry" and signal not in v.frame.inspected


def _short_notice(v: FrameView, points: str) -> bool:
    return v.now - dict(v.frame.notices)[points] < NOTICE


def _is_passing(s: Side, command: PostCommand) -> bool:
    return bool(s.post.frame and s.post.frame.signals[command.part].through)


def _unhurried(_: Side, command: UncoupleLock) -> bool:
    return not command.urgent


def _moving(reverse: bool) -> tuple[Lock[MovePoints], ...]:
    def unsecured(works: Works) -> bool:
        return not works.handed_back and works.secured != position(works.points, reverse)

    return only(
        lambda _, move: (move.way == "reverse") == reverse,
        lock("points-already", "4", lambda v, p: not _wrong(v, p, reverse)),
        HELD,
        lock("pedal", "2", lambda v, p: v.loaded(p)),
        lock("points-trailed", OURS, lambda v, p: p in v.frame.trailed and p),
        lock("points-stiff", "8-force", lambda v, p: _stiff(v, p) and p),
        lock("not-secured", WORKS, lambda v, p: _works(unsecured)(v, p) and p),
    )


HELD = lock("points-locked", "5", lambda v, points: v.holder(points))
IN_USE = replace(HELD, article=OURS)  # the text locks only their lever
TRAILED = lock("points-trailed", "12", _over(lambda v, points, _: points in v.frame.trailed))
PADLOCKED = lock("padlocked", "8", lambda v, _: v.frame.padlocked)
CRANKED = lock("crank-already-open", "5-crank", lambda v, signal: v.cranked(signal))
CLOSED = lock("crank-already-closed", "5-crank", lambda v, signal: not v.cranked(signal))
NO_TRAIN = lock("no-train-there", "1902:6", lambda v, signal: not v.standing(signal))
NO_WORKS = lock("no-works", WORKS, lambda v, points: not v.works(points))
NOT_UNCOUPLED = lock("not-uncoupled", "13", lambda v, points: points not in v.frame.uncoupled)
NO_NOTICE = lock("no-notice", WORKS, lambda v, points: points not in dict(v.frame.notices))
HANDED_BACK = lock("handed-back", WORKS, _works(lambda works: works.handed_back))
UNLOCKED = lock("lock-uncoupled", WORKS, lambda v, points: points in v.frame.unlocked)
_SOUND: dict[tuple[str, str], Holds] = {
    ("no-route", "5"): lambda v, signal: not v.route_of(signal),
    ("points-wrong", "2-lock"): _over(_wrong, hand=True),
    ("points-trailed", OURS): _over(lambda v, p, _: p in v.frame.trailed, hand=True),
}
NO_ROUTE, *_WHOLE = (lock(*name, test) for name, test in _SOUND.items())
ROUTE_SAFE = (
    NO_ROUTE,
    *_WHOLE,
    lock("one-movement", WORKS, _word_spent),
    lock("not-warned", WORKS, _unwarned),
)

_DETECTED = lock("points-locked", "2-lock", lambda v, p: v.table.points[p].by_hand and v.holder(p))
POINTS: tuple[Lock[MovePoints], ...] = (_DETECTED, *_moving(reverse=True), *_moving(reverse=False))
SET_ROUTE = (
    lock("route-already-set", "4", lambda v, route: route in v.frame.routes),
    lock("shunting", "9", lambda v, _: v.frame.shunting),
    lock("route-conflict", "4-branch", _opposite),
    lock("route-conflict", "4-table", _conflict),
    lock("track-entered", "4-repeat", _entered),
    TRAILED,
    lock("points-wrong", "5-order", _over(_wrong)),
    lock("points-stiff", OURS, _over(_stiff)),
    lock("points-unwedged", "13", _over(_unwedged)),
    lock("not-secured", WORKS, _over(_unsecured)),
    lock("one-movement", WORKS, _over(lambda v, p, _: v.works(p) and v.holder(p))),
    lock("no-speed-order", WORKS, _over(_outlasted)),
)
RESTORE_ROUTE = (
    lock("route-not-set", "4", lambda v, route: route not in v.frame.routes),
    lock("crank-open", "5-crank", lambda v, r: v.cranked(s := v.table.routes[r].signal) and s),
    lock("crank-open", OURS, lambda v, r: _passing_cranked(v, r)),
    TRAILED,
)
OPEN = (
    CRANKED,
    PADLOCKED,
    lock("repetition", "5-repeat", lambda v, signal: signal in v.frame.used),
    *ROUTE_SAFE,
)
_OPEN_PASSING = (
    CRANKED,
    PADLOCKED,
    lock("not-through", "7-open", _through(lambda v, route: route not in v.frame.routes)),
    lock("not-through", "7-open", _through(lambda v, r: not v.cranked(v.table.routes[r].signal))),
    lock("no-passing", WORKS, _through(FrameView.limit)),
    lock("no-passing", OURS, _through(FrameView.lock_uncoupled)),
)
OPEN_CRANK = (*only(_is_passing, *_OPEN_PASSING), *only(lambda s, c: not _is_passing(s, c), *OPEN))
CLOSE = (CLOSED, lock("held-by-passing", "7", _held_by_passing))
BULLETIN = (NO_TRAIN, *ROUTE_SAFE, lock("not-inspected", "14", _uninspected))
INSPECT = (NO_ROUTE,)
WARN = (NO_ROUTE, replace(NO_TRAIN, article=WORKS))
PADLOCK_ON = (
    lock("padlock-already", "8", lambda v, _: v.frame.padlocked),
    lock("crank-open", OURS, _any_crank),
)
PADLOCK_OFF = (lock("padlock-already", "8", lambda v, _: not v.frame.padlocked),)
BEGIN_SHUNTING = (
    lock("shunting", "9", lambda v, _: v.frame.shunting),
    lock("route-in-the-way", "9", lambda v, _: min(v.frame.routes, default=None)),
)
END_SHUNTING = (lock("not-shunting", "9", lambda v, _: not v.frame.shunting),)
CLEAR_PEDAL = (lock("pedal-clear", "2", lambda v, points: not v.loaded(points)),)
SHEAR_PIN = (lock("not-trailed", "12", lambda v, points: points not in v.frame.trailed),)
UNCOUPLE = (lock("already-uncoupled", "13", lambda v, p: p in v.frame.uncoupled), IN_USE)
BY_HAND = (NOT_UNCOUPLED, IN_USE)
SILENCE = (lock("alarm-silent", "1", lambda v, _: not v.frame.alarm),)
REPLACE = (lock("part-sound", "1", lambda v, part: not v.frame.faults & spoilt(part)),)
REPORT = (lock("no-irregularity", "15", lambda v, _: not v.frame.to_note),)
DECLARE = (lock("works-declared", WORKS, lambda v, p: bool(v.works(p))), IN_USE)
UNDER_WORKS = (NO_WORKS, HANDED_BACK, IN_USE)
RECOUPLE_LOCK = (lock("lock-coupled", WORKS, lambda v, p: p not in v.frame.unlocked),)
CHECK_WORKS = (
    NO_WORKS,
    lock("not-handed-back", WORKS, _works(lambda works: not works.handed_back)),
    lock("not-tried", WORKS, _works(lambda works: works.power and works.throws < 2)),
)
_SHORT_NOTICE: Lock[UncoupleLock] = lock("short-notice", WORKS, _short_notice)
UNCOUPLE_LOCK: tuple[Lock[UncoupleLock], ...] = (
    NO_WORKS,
    UNLOCKED,
    NO_NOTICE,
    *only(_unhurried, _SHORT_NOTICE),
    IN_USE,
)


def sound(v: FrameView, signal: str) -> bool:
    """A route of this signal is set, and its points are right and whole."""
    return not any(test(v, signal) for test in _SOUND.values())


def spoilt(part: str) -> set[str]:
    """The faults that a new part cures."""
    return {str(DeadLamp()), str(BrokenFilament())} if part == str(DeadLamp()) else {part}


def _passing_cranked(v: FrameView, route: str) -> str | None:
    passing = (name for name, signal in v.table.signals.items() if route in signal.through)
    return next((name for name in passing if v.cranked(name)), None)
