"""Every lock of a frame, as a table. Bare articles are of 1917; the data gives 1938's numbers."""

from collections.abc import Callable
from typing import NamedTuple

from protocol.clock import DAY
from protocol.grammar import Words
from stations.frame.view import FrameView, position
from stations.frame.works import ARTICLE as WORKS
from stations.frame.works import NOTICE
from stations.state import Works

Holds = Callable[[FrameView, str], object]  # a string names what is in the way


class FrameLock(NamedTuple):
    code: str
    article: str
    holds: Holds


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
    return f"points {points}" in v.frame.faults and points not in v.frame.uncoupled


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


def _entered(v: FrameView, name: str) -> str | None:
    route = v.table.routes[name]
    entry = v.table.signals[route.signal].kind == "entry"
    return route.track if entry and route.track in v.frame.entered else None


def _through(test: Callable[[FrameView, str], object]) -> Holds:
    return lambda v, name: next((r for r in v.table.signals[name].through if test(v, r)), None)


def _restricted(v: FrameView, route: str) -> bool:
    return bool(v.limit(route) or v.frame.unlocked.intersection(v.table.routes[route].needs))


def _unwarned(v: FrameView, signal: str) -> bool:
    route = v.route_of(signal)
    return bool(route and v.limit(route) and signal not in v.frame.warned)


def _any_crank(v: FrameView, _: str) -> str | None:
    return next((signal for signal in v.table.signals if v.cranked(signal)), None)


def _held_by_passing(v: FrameView, signal: str) -> str | None:
    passing = v.passing_over(signal) if v.table.signals[signal].kind == "exit" else None
    return passing if passing and v.cranked(passing) else None


def _uninspected(v: FrameView, signal: str) -> bool:
    return v.table.signals[signal].kind == "entry" and signal not in v.frame.inspected


def _short_notice(v: FrameView, points: str) -> bool:
    return v.now - dict(v.frame.notices)[points] < NOTICE


def _moving(reverse: bool) -> tuple[FrameLock, ...]:
    def unsecured(works: Works) -> bool:
        return not works.handed_back and works.secured != position(works.points, reverse)

    return (
        FrameLock("points-already", "4", lambda v, p: not _wrong(v, p, reverse)),
        HELD,
        FrameLock("pedal", "2", lambda v, p: {v.table.points[p].pedal} & v.frame.pedals),
        FrameLock("points-trailed", "12", lambda v, p: p in v.frame.trailed and p),
        FrameLock("points-stiff", "13", lambda v, p: _stiff(v, p) and p),
        FrameLock("not-secured", WORKS, lambda v, p: _works(unsecured)(v, p) and p),
    )


HELD = FrameLock("points-locked", "5", lambda v, points: v.holder(points))
TRAILED = FrameLock("points-trailed", "12", _over(lambda v, points, _: points in v.frame.trailed))
PADLOCKED = FrameLock("padlocked", "8", lambda v, _: v.frame.padlocked)
OPEN = FrameLock("crank-already-open", "5", lambda v, signal: v.cranked(signal))
CLOSED = FrameLock("crank-already-closed", "5", lambda v, signal: not v.cranked(signal))
NO_ROUTE = FrameLock("no-route", "5", lambda v, signal: not v.route_of(signal))
NO_TRAIN = FrameLock("no-train-there", "14", lambda v, signal: not v.standing(signal))
NO_WORKS = FrameLock("no-works", WORKS, lambda v, points: not v.works(points))
NOT_UNCOUPLED = FrameLock("not-uncoupled", "13", lambda v, points: points not in v.frame.uncoupled)
NO_NOTICE = FrameLock("no-notice", WORKS, lambda v, points: points not in dict(v.frame.notices))
HANDED_BACK = FrameLock("handed-back", WORKS, _works(lambda works: works.handed_back))
UNLOCKED = FrameLock("lock-uncoupled", WORKS, lambda v, points: points in v.frame.unlocked)
SOUND = (
    NO_ROUTE,
    FrameLock("points-wrong", "2", _over(_wrong, hand=True)),
    FrameLock("points-trailed", "12", _over(lambda v, p, _: p in v.frame.trailed, hand=True)),
)
ROUTE_SAFE = (*SOUND, FrameLock("not-warned", WORKS, _unwarned))

LOCKS: dict[str, tuple[FrameLock, ...]] = {
    "points reverse": _moving(reverse=True),
    "points normal": _moving(reverse=False),
    "route set": (
        FrameLock("route-already-set", "4", lambda v, route: route in v.frame.routes),
        FrameLock("shunting", "9", lambda v, _: v.frame.shunting),
        FrameLock("route-conflict", "4", _conflict),
        FrameLock("track-entered", "4", _entered),
        TRAILED,
        FrameLock("points-wrong", "5", _over(_wrong)),
        FrameLock("points-stiff", "13", _over(_stiff)),
        FrameLock("points-unwedged", "13", _over(_unwedged)),
        FrameLock("not-secured", WORKS, _over(_unsecured)),
        FrameLock("one-movement", WORKS, _over(lambda v, p, _: v.works(p) and v.holder(p))),
        FrameLock("no-speed-order", WORKS, _over(_outlasted)),
    ),
    "route restore": (
        FrameLock("route-not-set", "4", lambda v, route: route not in v.frame.routes),
        FrameLock("crank-open", "5", lambda v, r: v.cranked(s := v.table.routes[r].signal) and s),
        FrameLock("crank-open", "7", lambda v, r: _passing_cranked(v, r)),
        TRAILED,
    ),
    "open": (
        OPEN,
        PADLOCKED,
        FrameLock("repetition", "5", lambda v, signal: signal in v.frame.used),
        *ROUTE_SAFE,
    ),
    "open passing": (
        OPEN,
        PADLOCKED,
        FrameLock("not-through", "7", _through(lambda v, route: route not in v.frame.routes)),
        FrameLock(
            "not-through", "7", _through(lambda v, r: not v.cranked(v.table.routes[r].signal))
        ),
        FrameLock("no-passing", WORKS, _through(_restricted)),
    ),
    "close": (CLOSED, FrameLock("held-by-passing", "7", _held_by_passing)),
    "close passing": (CLOSED,),
    "bulletin": (NO_TRAIN, *ROUTE_SAFE, FrameLock("not-inspected", "14", _uninspected)),
    "dispatch": ROUTE_SAFE,
    "inspect": (NO_ROUTE,),
    "warn": (NO_ROUTE, NO_TRAIN._replace(article=WORKS)),
    "padlock on": (
        PADLOCKED._replace(code="padlock-already"),
        FrameLock("crank-open", "8", _any_crank),
    ),
    "padlock off": (FrameLock("padlock-already", "8", lambda v, _: not v.frame.padlocked),),
    "shunt begin": (
        FrameLock("shunting", "9", lambda v, _: v.frame.shunting),
        FrameLock("route-in-the-way", "9", lambda v, _: min(v.frame.routes, default=None)),
    ),
    "shunt end": (FrameLock("not-shunting", "9", lambda v, _: not v.frame.shunting),),
    "repair": (FrameLock("not-trailed", "12", lambda v, points: points not in v.frame.trailed),),
    "uncouple": (FrameLock("already-uncoupled", "13", lambda v, p: p in v.frame.uncoupled), HELD),
    "couple": (NOT_UNCOUPLED, HELD),
    "wedge": (NOT_UNCOUPLED, HELD),
    "alarm off": (FrameLock("alarm-silent", "1", lambda v, _: not v.frame.alarm),),
    "replace": (FrameLock("part-sound", "1", lambda v, part: not v.frame.faults & spoilt(part)),),
    "report irregularity": (FrameLock("no-irregularity", "15", lambda v, _: not v.frame.to_note),),
    "works declare": (FrameLock("works-declared", WORKS, lambda v, p: bool(v.works(p))), HELD),
    "works secure": (NO_WORKS, HANDED_BACK, HELD),
    "works order": (NO_WORKS,),
    "works uncouple": (
        NO_WORKS,
        UNLOCKED,
        NO_NOTICE,
        FrameLock("short-notice", WORKS, _short_notice),
        HELD,
    ),
    "works uncouple urgent": (NO_WORKS, UNLOCKED, NO_NOTICE, HELD),
    "works recouple": (FrameLock("lock-coupled", WORKS, lambda v, p: p not in v.frame.unlocked),),
    "works hand-back": (NO_WORKS, HANDED_BACK, HELD),
    "works check": (
        NO_WORKS,
        FrameLock("not-handed-back", WORKS, _works(lambda works: not works.handed_back)),
        FrameLock("not-tried", WORKS, _works(lambda works: works.power and works.throws < 2)),
    ),
}


def sound(v: FrameView, signal: str) -> bool:
    """A route of this signal is set, and its points are right and whole."""
    return not any(lock.holds(v, signal) for lock in SOUND)


def spoilt(part: str) -> set[str]:
    """The faults that a new part cures."""
    return {"lamp", "filament"} if part == "lamp" else {part}


def _passing_cranked(v: FrameView, route: str) -> str | None:
    passing = (name for name, signal in v.table.signals.items() if route in signal.through)
    return next((name for name in passing if v.cranked(name)), None)


def holding(v: FrameView, words: Words) -> tuple[FrameLock, str, str] | None:
    """The first lock against a command, with what it was laid on and what is in the way."""
    match words:
        case ("works", "uncouple", name, "urgent"):
            row = "works uncouple urgent"
        case ("works", act, name, *_):
            row = f"works {act}"
        case ("points" | "route" as verb, name, move):
            row = f"{verb} {move}"
        case ("open" | "close" as verb, name) if v.table.signals[name].through:
            row = f"{verb} passing"
        case ("inspect", "fuses"):
            return None
        case ("repair", name) if name in v.table.signals:
            return None  # a semaphore's transmission, which is the block's affair
        case (verb, name, *_):
            row = f"{verb} {name}" if f"{verb} {name}" in LOCKS else verb
        case _:
            return None
    for lock in LOCKS.get(row, ()):
        if which := lock.holds(v, name):
            return lock, name, which if isinstance(which, str) else ""
    return None
