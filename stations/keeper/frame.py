"""Working a frame for stopping, through and branch trains (1917, art. 5 to 7)."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from protocol.readings import Duty, Seen
from stations.core.frame import locks
from stations.core.frame.view import View
from stations.core.locks import holding
from stations.core.side import Side
from stations.keeper import block, telegraph
from stations.keeper.upkeep import duty, make_ready, upkeep


def duties(v: View, of_block: Iterable[Duty]) -> list[Duty]:
    """The block's duties with the frame's own, each in the order that the frame demands."""
    found = list(_put_back(v))
    for block_duty in of_block:
        found += _through_the_frame(v, block_duty)
    for name, signal in v.plan.signals.items():
        for train in (train for train in v.trains(name) if train.order and train.phase != "passed"):
            found += _set(v, _route_for(v, name, train)) or []  # someone has put its route back
        if signal.kind == "entry" or (signal.kind == "exit" and not signal.window):
            found += _admit(v, name)
        elif signal.through:
            found += _run_through(v, name)
    found += upkeep(v)
    return [d for d in dict.fromkeys(found) if not locks.holding(v, d.command)]


def _route_for(v: View, signal: str, train: Seen | None) -> str:
    """Only a goods train leaves by the second route of a handle."""
    routes = v.plan.routes_of(signal)
    return routes[-1] if train and train.kind == "goods" else routes[0]


def _through_the_frame(v: View, block_duty: Duty) -> list[Duty]:
    verb, signal, *_ = (*block_duty.command, "")
    if verb not in ("open", "bulletin", "dispatch"):
        return [block_duty]
    train = v.standing(signal)
    if not train:
        return []  # art. 6: not before the train is ready to leave
    first = _set(v, _route_for(v, signal, train))
    return [block_duty] if first is None else [replace(d, at=block_duty.at) for d in first]


def _set(v: View, route: str) -> list[Duty] | None:
    """What is still to do before this route's signal may be worked. None when nothing is."""
    signal = v.plan.routes[route].signal
    if route in v.frame.taken:
        return []
    if steps := make_ready(v, route):
        return steps[:1]
    if route not in v.frame.routes:
        return [duty(v, "set-route", "5", "route", route, "set")]
    if v.limit(route) and signal not in v.frame.warned:
        return [Duty("warn", "1935:II", ("warn", signal))]
    return None


def _exit_of(v: View, entry: str) -> str | None:
    passing = v.passing_over(entry)
    return v.plan.signals[passing].through[1] if passing else None


def _admit(v: View, signal: str) -> list[Duty]:
    """Entry signals, and those of the branch, which have no block."""
    trains, route = v.trains(signal), v.plan.routes_of(signal)[0]
    gear, exit = v.state.gear.get(signal), _exit_of(v, signal)
    if not trains or trains[0].order or trains[0].phase == "passed" or v.cranked(signal):
        return []
    if exit:
        inside = [t for t in v.trains(v.plan.routes[exit].signal) if t.kind != "goods"]
        if inside or (gear and gear.lever != "up"):
            return []
        if route not in v.frame.routes and v.plan.routes[route].track in v.frame.entered:
            return _set(v, exit) or []  # the track is empty, and only its exit handle can say so
    if (first := _set(v, route)) is not None:
        return first
    if signal in v.frame.used:  # art. 14
        checked = signal in v.frame.inspected or v.plan.signals[signal].kind == "exit"
        verb = "bulletin" if checked else "inspect"
        return [duty(v, f"entry-{verb}", "14", verb, signal)] if v.standing(signal) else []
    if exit and _may_run_through(v, route, exit) and (first := _set(v, exit)):
        return first
    return [duty(v, "open", "5", "open", signal)]


def _may_run_through(v: View, entry: str, exit: str) -> bool:
    trains = v.trains(v.plan.routes[entry].signal)
    s = Side(v.post, v.state, v.plan.routes[exit].signal)
    if not trains or trains[0].kind != "through" or trains[0].phase != "approaching":
        return False
    clear = block.may_send(s) and telegraph.may_start(s) and not holding("open", s)
    ready = exit in v.frame.routes or not locks.holding(v, ("route", exit, "set"))
    return clear and ready and not (s.watch.trains or v.limit(entry) or v.limit(exit))


def _run_through(v: View, passing: str) -> Iterator[Duty]:
    entry, exit = v.plan.signals[passing].through
    first, second = (v.plan.routes[route].signal for route in (entry, exit))
    if v.arm(first) == "clear" and entry not in v.frame.taken:
        if _may_run_through(v, entry, exit):
            yield from _set(v, exit) or [duty(v, "open", "7", "open", second)]
        elif v.arm(second) == "clear" and [t.kind for t in v.trains(first)[:1]] == ["through"]:
            yield duty(v, "open", "7", "open", passing)


def _put_back(v: View) -> Iterator[Duty]:
    """Passing signal, entry, exit, and the handles last (art. 6, 7)."""
    for name, passing in v.plan.signals.items():
        if passing.through and v.cranked(name):
            entry = passing.through[0]
            passed = entry in v.frame.taken or not v.cranked(v.plan.routes[entry].signal)
            if passed or v.arm(name) == "stop":
                yield duty(v, "close", "7", "close", name)
    for name, route in v.plan.routes.items():
        if name not in v.frame.routes:
            continue
        signal, trains = route.signal, v.trains(route.signal)
        moving = any(train.phase == "passed" for train in trains)
        if not v.cranked(signal):
            if not moving and _done_with(v, name):
                yield duty(v, "restore-route", "6", "route", name, "restore")
        elif v.plan.signals[signal].kind == "entry" or signal not in v.state.gear:
            spent = name in v.frame.taken or v.repeater(signal) != "clear"
            yield from [duty(v, "close", "6", "close", signal)] if spent and not moving else []


def _done_with(v: View, name: str) -> bool:
    signal, plan = v.plan.routes[name].signal, v.plan.signals[v.plan.routes[name].signal]
    if name in v.frame.taken:
        exit = _exit_of(v, signal) if plan.kind == "entry" else None
        inside = v.trains(v.plan.routes[exit].signal) if exit else []
        return all(train.phase == "standing" or train.kind == "goods" for train in inside)
    announced = plan.kind == "entry" and plan.window and not v.state.ends[plan.window].white
    passing = v.passing_over(signal)
    entry = v.plan.signals[passing].through[0] if passing else name
    wanted = any(_route_for(v, signal, train) == name for train in v.trains(signal))
    coming = entry in v.frame.routes and entry != name and v.trains(v.plan.routes[entry].signal)
    return not (announced or wanted or coming)
