"""What each lever, handle and crank of a frame does, once the locks have let it by."""

from dataclasses import replace

from protocol.grammar import Words
from protocol.messages import Order, Sighting
from protocol.readings import Seen
from stations.frame import faults, works
from stations.frame.locks import spoilt
from stations.frame.view import HIPP_RUNS, FrameView, position
from stations.side import Step


def _with(names: frozenset[str], name: str, present: bool) -> frozenset[str]:
    return names | {name} if present else names - {name}


def do(step: Step, v: FrameView, words: Words) -> Words:
    """Returns the command's words for the register."""
    frame = v.frame
    match words:
        case ("points", points, move):
            frame.reversed = _with(frame.reversed, points, move == "reverse")
            works.thrown(v, points)
        case ("route", route, "set"):
            _set_route(v, route)
        case ("route", route, "restore"):
            _restore_route(v, route)
        case ("open" | "close" as verb, signal):
            frame.cranks, frame.fallen = (
                _with(frame.cranks, signal, verb == "open"),
                frame.fallen - {signal},
            )
            crank_moved(step, v, signal)
        case ("treadle", signal):
            faults.drop(step, v, signal)
        case ("pedal", pedal, load):
            frame.pedals = _with(frame.pedals, pedal, load == "on")
        case ("padlock", place):
            frame.padlocked = place == "on"
        case ("shunt", moment):
            frame.shunting = moment == "begin"
        case ("wind",):
            hipp = v.table.distant("hipp")
            frame.clearings = int(bool(hipp and v.cranked(hipp)))
        case ("repair", points):
            frame.trailed -= {points}
            return ("shear-pin", points)
        case ("uncouple" | "couple" | "wedge" as verb, points, *move):
            frame.uncoupled = _with(frame.uncoupled, points, verb != "couple")
            frame.wedged -= {position(points, True), position(points, False)}
            frame.wedged |= {f"{points} {way}" for way in move}
        case ("alarm", _):
            frame.alarm = False
        case ("light", "day" | "night" | "off" as light):
            frame.light = light
        case ("inspect", "fuses"):
            frame.inspected |= {"fuses"}
            return (*words, min(frame.faults & {"fuse", "main-fuse"}, default="sound"))
        case ("inspect", signal):
            frame.inspected |= {signal}
        case ("replace", part):
            frame.faults, frame.inspected = frame.faults - spoilt(part), frame.inspected - {"fuses"}
        case ("report", _):
            noted, frame.to_note = frame.to_note[0], frame.to_note[1:]
            return ("irregularity", *noted)
        case ("bulletin", signal) if train := v.standing(signal):
            step.state.bulletins += 1
            told = replace(train, order="bulletin")
            frame.trains = tuple(told if t is train else t for t in frame.trains)
            return (*words, "normal", train.train, str(step.state.bulletins))
    return words


def _set_route(v: FrameView, name: str) -> None:
    route, frame = v.table.routes[name], v.frame
    frame.routes |= {name}
    if v.table.signals[route.signal].kind == "entry" and v.table.tracks[route.track].window:
        frame.entered |= {route.track}


def _restore_route(v: FrameView, name: str) -> None:
    route, frame, signal = v.table.routes[name], v.frame, {v.table.routes[name].signal}
    works.route_restored(v, name)
    frame.routes, frame.taken = frame.routes - {name}, frame.taken - {name}
    frame.used, frame.warned = frame.used - signal, frame.warned - signal
    frame.inspected -= signal
    if v.table.signals[route.signal].kind == "exit":
        frame.entered -= {route.track}


def crank_moved(step: Step, v: FrameView, signal: str) -> None:
    frame, plan = v.frame, v.table.signals[signal]
    frame.opened = step.now if v.cranked(signal) else frame.opened
    if not v.cranked(signal):
        frame.used |= {signal} if v.route_of(signal) else set()  # the repetition lock (art. 5)
    elif failure := next(
        (f for f in ("signal", "repeater") if f"{f} {signal}" in frame.faults), None
    ):
        faults.drop(step, v, signal)
        faults.notice(v, failure, signal)
    elif plan.distant and plan.distant_kind == "hipp":
        frame.clearings = min(frame.clearings, HIPP_RUNS) + 1
        if frame.clearings > HIPP_RUNS:
            faults.notice(v, "run-down", plan.distant)


def saw_train(step: Step, v: FrameView, sight: Sighting) -> None:
    frame, signal = v.frame, sight.signal
    if sight.phase in ("passed", "cleared") and (route := v.route_of(signal)):
        frame.taken |= {route}
    if signal in v.state.watch:
        return
    order: Order = next((train.order for train in frame.trains if train.serial == sight.serial), "")
    frame.trains = tuple(train for train in frame.trains if train.serial != sight.serial)
    if sight.phase != "cleared":
        seen = Seen(
            signal, sight.train, sight.serial, sight.kind, sight.phase, step.now, False, order
        )
        frame.trains += (seen,)
    step.note("train", sight.train, sight.phase, signal)
