"""Working a frame for stopping, through and branch trains (1917, art. 5 to 7)."""

from collections.abc import Iterable, Iterator

from protocol.commands import frame as cmd
from protocol.commands.block import Bulletin, Dispatch, Open
from protocol.faults import DoubtfulRepeater, FailedSignal
from protocol.i18n import OURS
from protocol.readings import Seen
from stations.block import tally
from stations.block.recovery import UNUSED
from stations.frame.positions import FrameView
from stations.handles import Side
from stations.keeper import block, station
from stations.keeper.duty import Duty
from stations.keeper.upkeep import duty, make_ready, upkeep
from stations.rules import holding


def duties(v: FrameView, of_block: Iterable[Duty]) -> list[Duty]:
    """The block's duties with the frame's own, each in the order that the frame demands."""
    found = list(_put_back(v))
    for block_duty in of_block:
        found += _through_the_frame(v, block_duty)
    for name, signal in v.table.signals.items():
        if (train := _next_away(v, name)) and train.order and train.phase != "passed":
            found += _set(v, _route_for(v, name, train)) or []  # someone has put its route back
        if signal.kind == "entry" or (signal.kind == "exit" and not signal.window):
            found += _admit(v, name)
        elif signal.through:
            found += _run_through(v, name)
    found += [*_free_tracks(v), *upkeep(v)]
    return list(dict.fromkeys(_past_the_pedal(v, each) for each in found))


def _past_the_pedal(v: FrameView, wanted: Duty) -> Duty:
    """A vehicle on the pedal locks the points, whether or not a route is being made ready."""
    if isinstance(move := wanted.command, cmd.MovePoints) and v.loaded(move.points):
        return duty(v, "clear-pedal", "2", cmd.ClearPedal(move.points))
    return wanted


def _route_for(v: FrameView, signal: str, train: Seen | None) -> str:
    """Only a goods train leaves by the second route of a handle."""
    routes = v.table.routes_of(signal)
    return routes[-1] if train and train.kind == "goods" else routes[0]


def _next_away(v: FrameView, signal: str) -> Seen | None:
    """A goods train and one at the platform may wait for the same signal. They go in turn."""
    trains = v.trains(signal)
    ordered = next((train for train in trains if train.order), None)
    return ordered or v.standing(signal) or next(iter(trains), None)


def _through_the_frame(v: FrameView, block_duty: Duty) -> list[Duty]:
    command = block_duty.command
    if block_duty.reason == block.UNUSED_SIGNAL and _awaits_through_train(v, command.part):
        return []
    if not isinstance(command, Open | Bulletin | Dispatch):
        return [block_duty]
    signal, train = command.signal, v.standing(command.signal)
    if not train:
        return []  # art. 6: not before the train is ready to leave
    if isinstance(command, Open) and signal in v.frame.used:  # the repetition lock holds its crank
        block_duty = Duty("bulletin", "6", Bulletin(signal))
    first = _set(v, _route_for(v, signal, train))
    return [block_duty] if first is None else [d._replace(at=block_duty.at) for d in first]


def _awaits_through_train(v: FrameView, exit: str) -> bool:
    """Its train is still at the entry signal, where the block of this one cannot see it."""
    train = _run_into(v, route) if (route := v.route_of(exit)) else None
    return bool(train and train.kind == "through" and train.phase != "standing")


def _set(v: FrameView, route: str) -> list[Duty] | None:
    """What is still to do before this route's signal may be worked. None when nothing is."""
    signal = v.table.routes[route].signal
    if route in v.frame.taken:
        return []
    if steps := make_ready(v, route):
        return steps[:1]
    if route not in v.frame.routes:
        return [duty(v, "set-route", "5-order", cmd.SetRoute(route))]
    if v.limit(route) and signal not in v.frame.warned:
        return [Duty("warn", "1935:II", cmd.Warn(signal))]
    return None


def _admit(v: FrameView, signal: str) -> list[Duty]:
    """Entry signals, and those of the branch, which have no block."""
    trains, route = v.trains(signal), v.table.routes_of(signal)[0]
    gear, exit = v.state.gear.get(signal), v.exit_of(signal)
    if not trains or trains[0].order or trains[0].phase == "passed" or v.cranked(signal):
        return []
    if exit:
        if v.at_platform(signal) or (gear and gear.lever != "up"):
            return []
        if route not in v.frame.routes and v.table.routes[route].track in v.frame.entered:
            return _set(v, exit) or []  # the track is empty, and only its exit handle can say so
    if (first := _set(v, route)) is not None:
        return first
    if signal in v.frame.used:
        if not (gear or v.has(FailedSignal(signal), DoubtfulRepeater(signal))):
            return [duty(v, "rework-route", "5-repeat", cmd.RestoreRoute(route))]
        bulletin = duty(v, "entry-bulletin", "14", cmd.bulletin(v.post, signal))
        inspection = duty(v, "entry-inspect", "14", cmd.InspectRoute(signal))
        checked = signal in v.frame.inspected
        return [bulletin if checked else inspection] if v.standing(signal) else []
    if exit and _may_run_through(v, route, exit) and (first := _set(v, exit)):
        return first
    return [duty(v, "open", "5-crank", cmd.opening(v.post, signal))]


def _may_run_through(v: FrameView, entry: str, exit: str) -> bool:
    trains = v.trains(v.table.routes[entry].signal)
    s = Side(v.post, v.state, v.table.routes[exit].signal)
    if not trains or trains[0].kind != "through" or trains[0].phase != "approaching":
        return False
    clear = block.may_send(s) and station.may_start(s) and not _block_holds(s)
    ready = exit in v.frame.routes or not holding(s, cmd.SetRoute(exit))
    works = any(v.limit(route) or v.lock_uncoupled(route) for route in (entry, exit))
    return clear and ready and not (s.watch.trains or works)


def _block_holds(s: Side) -> bool:
    lock, _ = holding(s, Open(s.name)) or (None, None)
    return bool(lock and not lock.of_frame)


def _run_through(v: FrameView, passing: str) -> Iterator[Duty]:
    entry, exit = v.table.signals[passing].through
    first, second = (v.table.routes[route].signal for route in (entry, exit))
    if v.arm(first) == "clear" and entry not in v.frame.taken:
        if _may_run_through(v, entry, exit):
            yield from _set(v, exit) or [duty(v, "open", "7-open", cmd.opening(v.post, second))]
        elif v.arm(second) == "clear" and [t.kind for t in v.trains(first)[:1]] == ["through"]:
            yield duty(v, "open", "7-open", cmd.opening(v.post, passing))


def _put_back(v: FrameView) -> Iterator[Duty]:
    """Passing signal, entry, exit, and the handles last (art. 6, 7)."""
    for name, passing in v.table.signals.items():
        if passing.through and v.cranked(name):
            entry = passing.through[0]
            passed = entry in v.frame.taken or not v.cranked(v.table.routes[entry].signal)
            if passed or v.arm(name) == "stop":
                yield duty(v, "close", "7-back", cmd.closing(v.post, name))
    for name, route in v.table.routes.items():
        if name not in v.frame.routes:
            continue
        signal, trains = route.signal, v.trains(route.signal)
        moving = any(train.phase == "passed" for train in trains)
        if not v.cranked(signal):
            if not moving and _done_with(v, name):
                yield duty(v, "restore-route", "6-back", cmd.RestoreRoute(name))
        elif not moving:
            yield from _close(v, name)


def _close(v: FrameView, route: str) -> Iterator[Duty]:
    """The crank of a set route is at clear."""
    signal = v.table.routes[route].signal
    trains, entry = v.trains(signal), v.table.signals[signal].kind == "entry"
    s = Side(v.post, v.state, signal) if signal in v.state.gear else None
    if s and not entry:  # the block's rules close it, unless its route is for none that waits
        wanted = _run_into(v, route) or any(_route_for(v, signal, t) == route for t in trains)
        if trains and not wanted:
            yield duty(v, "close", "5-crank", cmd.closing(v.post, signal))
    elif route in v.frame.taken or v.repeater(signal) != "clear":
        yield duty(v, "close", "5-crank", cmd.closing(v.post, signal))
    elif entry and v.at_platform(signal):
        yield duty(v, "close-occupied", "6-look", cmd.closing(v.post, signal))
    elif not (trains or v.blind or (s and _announced(s))):
        yield Duty(block.UNUSED_SIGNAL, OURS, cmd.closing(v.post, signal), v.frame.opened + UNUSED)


def _announced(s: Side) -> bool:
    return tally.coming(s) or bool(s.rear and s.rear.red and not (s.empty_cycle or s.watch.gone))


def _free_tracks(v: FrameView) -> Iterator[Duty]:
    """A track window that was turned red for no train. Only its exit handle can say so."""
    for name, route in v.table.routes.items():
        exit = v.exit_of(route.signal) if v.table.signals[route.signal].kind == "entry" else None
        idle = name not in v.frame.routes and not (v.trains(route.signal) or v.blind)
        if exit and idle and route.track in v.frame.entered and not v.at_platform(route.signal):
            yield from _set(v, exit) or []


def _done_with(v: FrameView, name: str) -> bool:
    signal, plan = v.table.routes[name].signal, v.table.signals[v.table.routes[name].signal]
    if name in v.frame.taken:
        exit = v.exit_of(signal) if plan.kind == "entry" else None
        if exit and exit in v.frame.taken and v.cranked(v.table.routes[exit].signal):
            return False  # art. 7: behind a through train, all three cranks go back first
        inside = v.trains(v.table.routes[exit].signal) if exit else []
        return all(train.phase == "standing" or train.kind == "goods" for train in inside)
    announced = plan.kind == "entry" and plan.window and not v.state.ends[plan.window].white
    train = _next_away(v, signal)
    return not (announced or (train and _route_for(v, signal, train) == name) or _run_into(v, name))


def _run_into(v: FrameView, exit: str) -> Seen | None:
    """The train that is being let in, and may run straight on by this route."""
    passing = v.passing_over(v.table.routes[exit].signal)
    entry, onward = v.table.signals[passing].through if passing else ("", "")
    if onward != exit or entry not in v.frame.routes:
        return None
    return next(iter(v.trains(v.table.routes[entry].signal)), None)
