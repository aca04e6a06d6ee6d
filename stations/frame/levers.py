"""What each lever, handle and crank of a frame does, once the locks have let it by."""

from dataclasses import replace

from protocol.commands import frame as commands
from protocol.commands.base import OnSignal, PostCommand
from protocol.entries import (
    BulletinGiven,
    FusesInspected,
    Irregularity,
    ShearPinReplaced,
    TrainSeen,
)
from protocol.faults import DoubtfulRepeater, FailedSignal, RunDown, TrailedPoints
from protocol.messages import Order, Sighting
from protocol.readings import Seen
from stations.frame import faults, works
from stations.frame.locks import spoilt
from stations.frame.positions import HIPP_RUNS, FrameView, position
from stations.handles import Draft, Side, Step
from stations.state import FrameState


def _frame(s: Draft) -> FrameState:
    return s.step.frame.frame


def _with(names: frozenset[str], name: str, present: bool) -> frozenset[str]:
    return names | {name} if present else names - {name}


def points_article(s: Side, move: commands.MovePoints) -> str:
    assert s.post.frame
    points, done = s.post.frame.points[move.points], FrameView(s.post, s.state).works(move.points)
    if done and done.handed_back:
        return works.ARTICLE  # they are being tried
    return "2-derailers" if points.derailers else "2-lock" if points.by_hand else "5-order"


def move_points(s: Draft, move: commands.MovePoints) -> None:
    _frame(s).reversed = _with(_frame(s).reversed, move.points, move.way == "reverse")
    works.thrown(s.step.frame, move.points)


def set_route(s: Draft, command: commands.SetRoute) -> None:
    v = s.step.frame
    route = v.table.routes[command.route]
    v.frame.routes |= {command.route}
    if v.table.signals[route.signal].kind == "entry" and v.table.tracks[route.track].window:
        v.frame.entered |= {route.track}


def restore_route(s: Draft, command: commands.RestoreRoute) -> None:
    v, name = s.step.frame, command.route
    route, frame, signal = v.table.routes[name], v.frame, {v.table.routes[name].signal}
    works.route_restored(v, name)
    frame.routes, frame.taken = frame.routes - {name}, frame.taken - {name}
    frame.used, frame.warned = frame.used - signal, frame.warned - signal
    frame.inspected -= signal
    if v.table.signals[route.signal].kind == "exit":
        frame.entered -= {route.track}


def move_crank(s: Draft, command: OnSignal) -> None:
    frame = _frame(s)
    frame.cranks = _with(frame.cranks, command.signal, isinstance(command, commands.OpenCrank))
    frame.fallen -= {command.signal}


def crank_moved(s: Draft, command: OnSignal) -> None:
    """Any crank of a frame, with a field of the block or without."""
    if not s.post.frame:
        return
    v, signal = s.step.frame, command.signal
    frame, crank = v.frame, v.table.signals[signal]
    frame.opened = s.now if v.cranked(signal) else frame.opened
    if not v.cranked(signal):
        frame.used |= {signal} if v.route_of(signal) else set()  # the repetition lock (art. 5)
    elif failure := next(filter(v.has, (FailedSignal(signal), DoubtfulRepeater(signal))), None):
        faults.drop(s.step, signal)
        faults.notice(v, *failure.words)
    elif crank.distant and crank.distant_kind == "hipp":
        frame.clearings = min(frame.clearings, HIPP_RUNS) + 1
        if frame.clearings > HIPP_RUNS:
            faults.notice(v, str(RunDown()), crank.distant)


def treadle(s: Draft, command: OnSignal) -> None:
    faults.drop(s.step, command.signal)


def pedal(s: Draft, command: commands.Pedal) -> None:
    _frame(s).pedals = _with(_frame(s).pedals, command.name, command.load == "on")


def clear_pedal(s: Draft, command: commands.ClearPedal) -> None:
    assert s.post.frame
    pedal(s, commands.Pedal(s.post.frame.points[command.points].pedal, "off"))


def padlock(s: Draft, command: object) -> None:
    _frame(s).padlocked = isinstance(command, commands.PutPadlockOn)


def shunt(s: Draft, command: object) -> None:
    _frame(s).shunting = isinstance(command, commands.BeginShunting)


def wind(s: Draft, _: object) -> None:
    hipp = s.step.frame.table.distant("hipp")
    _frame(s).clearings = int(bool(hipp and s.step.frame.cranked(hipp)))


def shear_pin_entry(_: Draft, command: commands.OnPoints) -> ShearPinReplaced:
    return ShearPinReplaced(command.points)


def new_shear_pin(s: Draft, at: commands.OnPoints | TrailedPoints) -> None:
    _frame(s).trailed -= {at.points}


def work_by_hand(s: Draft, command: commands.OnPoints) -> None:
    """Uncoupling, coupling and wedging. Each takes out the wedge that was there."""
    frame, points = _frame(s), command.points
    frame.uncoupled = _with(frame.uncoupled, points, not isinstance(command, commands.Couple))
    frame.wedged -= {position(points, True), position(points, False)}
    works.withdraw_word(s.step.frame, points)
    if isinstance(command, commands.Wedge):
        frame.wedged |= {position(points, command.way == "reverse")}


def silence(s: Draft, _: object) -> None:
    _frame(s).alarm = False


def set_light(s: Draft, command: commands.SetLight) -> None:
    _frame(s).light = command.setting


def fuses_entry(s: Draft, _: object) -> FusesInspected:
    return FusesInspected(s.step.frame.blown or "sound")


def inspect(s: Draft, command: PostCommand) -> None:
    _frame(s).inspected |= {command.part or "fuses"}


def replace_part(s: Draft, command: commands.ReplacePart) -> None:
    _frame(s).faults -= spoilt(command.spare)
    _frame(s).inspected -= {"fuses"}


def irregularity_entry(s: Draft, _: object) -> Irregularity:
    return Irregularity(_frame(s).to_note[0])


def report_irregularity(s: Draft, _: object) -> None:
    _frame(s).to_note = _frame(s).to_note[1:]


def bulletin_entry(s: Draft, command: OnSignal) -> BulletinGiven:
    train = s.step.frame.standing(command.signal)
    assert train, "a lock has made sure of it"
    return BulletinGiven(command.signal, "normal", train.train, s.state.bulletins + 1)


def give_bulletin(s: Draft, command: OnSignal) -> None:
    frame, train = _frame(s), s.step.frame.standing(command.signal)
    s.state.bulletins += 1
    frame.trains = tuple(replace(t, order="bulletin") if t is train else t for t in frame.trains)


def saw_train(step: Step, sight: Sighting) -> None:
    v = step.frame
    frame, signal = v.frame, sight.signal
    if sight.phase in ("passed", "cleared") and (route := v.route_of(signal)):
        frame.taken |= {route}
    if signal in v.state.watch:
        return
    order: Order = next((train.order for train in frame.trains if train.serial == sight.serial), "")
    frame.trains = tuple(train for train in frame.trains if train.serial != sight.serial)
    if sight.phase not in ("cleared", "cancelled"):
        seen = Seen(
            signal, sight.train, sight.serial, sight.kind, sight.phase, step.now, False, order
        )
        frame.trains += (seen,)
    step.note(TrainSeen(sight.train, sight.phase, signal))
