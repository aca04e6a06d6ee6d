"""Every lock of a frame, as a table. Bare articles are of 1917; the data gives 1938's numbers."""

from collections.abc import Callable
from typing import NamedTuple

from protocol.clock import DAY
from protocol.grammar import Words
from stations.core.frame.view import View, position
from stations.core.frame.works import ARTICLE as WORKS
from stations.core.frame.works import NOTICE
from stations.core.state import Works

Holds = Callable[[View, str], object]  # a string names what is in the way


class Lock(NamedTuple):
    code: str
    article: str
    holds: Holds


def _over(test: Callable[[View, str, bool], object], hand: bool = False) -> Holds:
    """The first points of a route, or of a signal's set route, that fail a test."""

    def holds(v: View, name: str) -> str | None:
        route = v.plan.routes.get(name) or v.plan.routes.get(v.route_of(name) or "")
        for points, reverse in route.needs.items() if route else ():
            if (hand or not v.plan.points[points].by_hand) and test(v, points, reverse):
                return points
        return None

    return holds


def _works(test: Callable[[Works], object]) -> Holds:
    return lambda v, points: (works := v.works(points)) and test(works)


def _wrong(v: View, points: str, reverse: bool) -> bool:
    return (points in v.frame.reversed) != reverse


def _unwedged(v: View, points: str, reverse: bool) -> bool:
    return points in v.frame.uncoupled and position(points, reverse) not in v.frame.wedged


def _stiff(v: View, points: str, _: bool = False) -> bool:
    return f"points {points}" in v.frame.faults and points not in v.frame.uncoupled


def _unsecured(v: View, points: str, reverse: bool) -> bool:
    works = v.works(points)
    return bool(works and (works.handed_back or works.secured != position(points, reverse)))


def _outlasted(v: View, points: str, _: bool) -> bool:
    works = v.works(points)
    return bool(works and not works.ordered and v.now // DAY > works.begun // DAY)


def _conflict(v: View, name: str) -> str | None:
    route = v.plan.routes[name]
    for other, plan in v.plan.routes.items():
        if other in v.frame.routes and (plan.handle == route.handle or other in route.excludes):
            return other
    return None


def _entered(v: View, name: str) -> str | None:
    route = v.plan.routes[name]
    entry = v.plan.signals[route.signal].kind == "entry"
    return route.track if entry and route.track in v.frame.entered else None


def _through(test: Callable[[View, str], object]) -> Holds:
    return lambda v, name: next((r for r in v.plan.signals[name].through if test(v, r)), None)


def _restricted(v: View, route: str) -> bool:
    return bool(v.limit(route) or v.frame.unlocked.intersection(v.plan.routes[route].needs))


def _unwarned(v: View, signal: str) -> bool:
    route = v.route_of(signal)
    return bool(route and v.limit(route) and signal not in v.frame.warned)


def _any_crank(v: View, _: str) -> str | None:
    return next((signal for signal in v.plan.signals if v.cranked(signal)), None)


def _held_by_passing(v: View, signal: str) -> str | None:
    passing = v.passing_over(signal) if v.plan.signals[signal].kind == "exit" else None
    return passing if passing and v.cranked(passing) else None


def _uninspected(v: View, signal: str) -> bool:
    return v.plan.signals[signal].kind == "entry" and signal not in v.frame.inspected


def _short_notice(v: View, points: str) -> bool:
    return v.now - dict(v.frame.notices)[points] < NOTICE


def _moving(reverse: bool) -> tuple[Lock, ...]:
    def unsecured(works: Works) -> bool:
        return not works.handed_back and works.secured != position(works.points, reverse)

    return (
        Lock("points-already", "4", lambda v, p: not _wrong(v, p, reverse)),
        HELD,
        Lock("pedal", "2", lambda v, p: {v.plan.points[p].pedal} & v.frame.pedals),
        Lock("points-trailed", "12", lambda v, p: p in v.frame.trailed and p),
        Lock("points-stiff", "13", lambda v, p: _stiff(v, p) and p),
        Lock("not-secured", WORKS, lambda v, p: _works(unsecured)(v, p) and p),
    )


HELD = Lock("points-locked", "5", lambda v, points: v.holder(points))
TRAILED = Lock("points-trailed", "12", _over(lambda v, points, _: points in v.frame.trailed))
PADLOCKED = Lock("padlocked", "8", lambda v, _: v.frame.padlocked)
OPEN = Lock("crank-already-open", "5", lambda v, signal: v.cranked(signal))
CLOSED = Lock("crank-already-closed", "5", lambda v, signal: not v.cranked(signal))
NO_ROUTE = Lock("no-route", "5", lambda v, signal: not v.route_of(signal))
NO_TRAIN = Lock("no-train-there", "14", lambda v, signal: not v.standing(signal))
NO_WORKS = Lock("no-works", WORKS, lambda v, points: not v.works(points))
NOT_UNCOUPLED = Lock("not-uncoupled", "13", lambda v, points: points not in v.frame.uncoupled)
NO_NOTICE = Lock("no-notice", WORKS, lambda v, points: points not in dict(v.frame.notices))
HANDED_BACK = Lock("handed-back", WORKS, _works(lambda works: works.handed_back))
UNLOCKED = Lock("lock-uncoupled", WORKS, lambda v, points: points in v.frame.unlocked)
SOUND = (
    NO_ROUTE,
    Lock("points-wrong", "2", _over(_wrong, hand=True)),
    Lock("points-trailed", "12", _over(lambda v, p, _: p in v.frame.trailed, hand=True)),
)
ROUTE_SAFE = (*SOUND, Lock("not-warned", WORKS, _unwarned))

LOCKS: dict[str, tuple[Lock, ...]] = {
    "points reverse": _moving(reverse=True),
    "points normal": _moving(reverse=False),
    "route set": (
        Lock("route-already-set", "4", lambda v, route: route in v.frame.routes),
        Lock("shunting", "9", lambda v, _: v.frame.shunting),
        Lock("route-conflict", "4", _conflict),
        Lock("track-entered", "4", _entered),
        TRAILED,
        Lock("points-wrong", "5", _over(_wrong)),
        Lock("points-stiff", "13", _over(_stiff)),
        Lock("points-unwedged", "13", _over(_unwedged)),
        Lock("not-secured", WORKS, _over(_unsecured)),
        Lock("one-movement", WORKS, _over(lambda v, p, _: v.works(p) and v.holder(p))),
        Lock("no-speed-order", WORKS, _over(_outlasted)),
    ),
    "route restore": (
        Lock("route-not-set", "4", lambda v, route: route not in v.frame.routes),
        Lock("crank-open", "5", lambda v, r: v.cranked(s := v.plan.routes[r].signal) and s),
        Lock("crank-open", "7", lambda v, r: _passing_cranked(v, r)),
        TRAILED,
    ),
    "open": (
        OPEN,
        PADLOCKED,
        Lock("repetition", "5", lambda v, signal: signal in v.frame.used),
        *ROUTE_SAFE,
    ),
    "open passing": (
        OPEN,
        PADLOCKED,
        Lock("not-through", "7", _through(lambda v, route: route not in v.frame.routes)),
        Lock("not-through", "7", _through(lambda v, r: not v.cranked(v.plan.routes[r].signal))),
        Lock("no-passing", WORKS, _through(_restricted)),
    ),
    "close": (CLOSED, Lock("held-by-passing", "7", _held_by_passing)),
    "close passing": (CLOSED,),
    "bulletin": (NO_TRAIN, *ROUTE_SAFE, Lock("not-inspected", "14", _uninspected)),
    "dispatch": ROUTE_SAFE,
    "inspect": (NO_ROUTE,),
    "warn": (NO_ROUTE, NO_TRAIN._replace(article=WORKS)),
    "padlock on": (PADLOCKED._replace(code="padlock-already"), Lock("crank-open", "8", _any_crank)),
    "padlock off": (Lock("padlock-already", "8", lambda v, _: not v.frame.padlocked),),
    "shunt begin": (
        Lock("shunting", "9", lambda v, _: v.frame.shunting),
        Lock("route-in-the-way", "9", lambda v, _: min(v.frame.routes, default=None)),
    ),
    "shunt end": (Lock("not-shunting", "9", lambda v, _: not v.frame.shunting),),
    "repair": (Lock("not-trailed", "12", lambda v, points: points not in v.frame.trailed),),
    "uncouple": (Lock("already-uncoupled", "13", lambda v, p: p in v.frame.uncoupled), HELD),
    "couple": (NOT_UNCOUPLED, HELD),
    "wedge": (NOT_UNCOUPLED, HELD),
    "alarm off": (Lock("alarm-silent", "1", lambda v, _: not v.frame.alarm),),
    "replace": (Lock("part-sound", "1", lambda v, part: not v.frame.faults & spoilt(part)),),
    "report irregularity": (Lock("no-irregularity", "15", lambda v, _: not v.frame.to_note),),
    "works declare": (Lock("works-declared", WORKS, lambda v, p: bool(v.works(p))), HELD),
    "works secure": (NO_WORKS, HANDED_BACK, HELD),
    "works order": (NO_WORKS,),
    "works uncouple": (
        NO_WORKS,
        UNLOCKED,
        NO_NOTICE,
        Lock("short-notice", WORKS, _short_notice),
        HELD,
    ),
    "works uncouple urgent": (NO_WORKS, UNLOCKED, NO_NOTICE, HELD),
    "works recouple": (Lock("lock-coupled", WORKS, lambda v, p: p not in v.frame.unlocked),),
    "works hand-back": (NO_WORKS, HANDED_BACK, HELD),
    "works check": (
        NO_WORKS,
        Lock("not-handed-back", WORKS, _works(lambda works: not works.handed_back)),
        Lock("not-tried", WORKS, _works(lambda works: works.power and works.throws < 2)),
    ),
}


def sound(v: View, signal: str) -> bool:
    """A route of this signal is set, and its points are right and whole."""
    return not any(lock.holds(v, signal) for lock in SOUND)


def spoilt(part: str) -> set[str]:
    """The faults that a new part cures."""
    return {"lamp", "filament"} if part == "lamp" else {part}


def _passing_cranked(v: View, route: str) -> str | None:
    passing = (name for name, signal in v.plan.signals.items() if route in signal.through)
    return next((name for name in passing if v.cranked(name)), None)


def holding(v: View, words: Words) -> tuple[Lock, str, str] | None:
    """The first lock against a command, with what it was laid on and what is in the way."""
    match words:
        case ("works", "uncouple", name, "urgent"):
            row = "works uncouple urgent"
        case ("works", act, name, *_):
            row = f"works {act}"
        case ("points" | "route" as verb, name, move):
            row = f"{verb} {move}"
        case ("open" | "close" as verb, name) if v.plan.signals[name].through:
            row = f"{verb} passing"
        case ("inspect", "fuses"):
            return None
        case ("repair", name) if name in v.plan.signals:
            return None  # a semaphore's transmission, which is the block's affair
        case (verb, name, *_):
            row = f"{verb} {name}" if f"{verb} {name}" in LOCKS else verb
        case _:
            return None
    for lock in LOCKS.get(row, ()):
        if which := lock.holds(v, name):
            return lock, name, which if isinstance(which, str) else ""
    return None
