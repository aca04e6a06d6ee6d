"""Adds a frame's items to a post's readings."""

from protocol.faults import BlownMainFuse, BrokenFilament, DeadLamp, StiffPoints
from protocol.readings import Lineside, Readings
from stations.frame.locks import sound
from stations.frame.positions import FrameView, position


def add_lineside(v: FrameView, lineside: Lineside) -> None:
    for name in v.table.signals:
        route = v.route_of(name)
        if name not in lineside.arms:
            lineside.arms[name] = v.arm(name)
        if route and sound(v, name):  # a driver takes no arm and no order without it
            lineside.routes[name] = route
            if route in v.frame.taken and lineside.arms[name] == "clear":
                lineside.arms[name] = "spent"
            if limit := v.limit(route):
                lineside.limits[name] = limit
    lineside.orders |= {train.serial: train.order for train in v.frame.trains if train.order}


def _blades(v: FrameView, points: str) -> str:
    frame = v.frame
    if points in frame.trailed:
        return "trailed"
    if points in frame.uncoupled:
        return (
            "wedged"
            if frame.wedged & {position(points, True), position(points, False)}
            else "uncoupled"
        )
    return "stiff" if v.has(StiffPoints(points)) else "sound"


def _works(v: FrameView, points: str) -> str:
    if not (works := v.works(points)):
        return "none"
    return "handed-back" if works.handed_back else "secured" if works.secured else "declared"


def _light_repeater(v: FrameView, signal: str) -> str:
    dark = v.has(BrokenFilament(), BlownMainFuse()) or v.frame.light == "off"
    dark |= v.has(DeadLamp()) and not v.cranked(signal)  # at clear it falls to stop: 1938, III.4g
    return "dark" if dark else v.distant(signal)


def add_readings(v: FrameView, found: Readings) -> None:
    plan, frame = v.table, v.frame
    signals = plan.signals.items()
    found.winch = {name: "clear" if v.cranked(name) else "stop" for name in plan.signals}
    found.arm = {name: v.arm(name) for name in plan.signals}
    found.arm |= {signal.distant: v.distant(name) for name, signal in signals if signal.distant}
    found.repeater = {name: v.repeater(name) for name, signal in signals if signal.kind == "entry"}
    tracks = (name for name, track in plan.tracks.items() if track.window)
    found.track = {track: "red" if v.track_red(track) else "white" for track in tracks}
    found.route = {route: "set" if route in frame.routes else "normal" for route in plan.routes}
    found.points = {p: "reversed" if p in frame.reversed else "normal" for p in plan.points}
    found.locking = {points: "locked" if v.holder(points) else "free" for points in plan.points}
    found.blades = {points: _blades(v, points) for points in plan.points}
    found.works = {points: _works(v, points) for points in plan.points}
    found.electric = {p: "uncoupled" if p in frame.unlocked else "coupled" for p in plan.points}
    found.derailer = {
        track: "on" if reversed == (name in frame.reversed) else "off"
        for name, points in plan.points.items()
        for reversed, track in enumerate(points.derailers or ())
    }
    found.alarm = "ringing" if v.alarm else "silent"
    found.padlock = "on" if frame.padlocked else "off"
    found.shunting = "on" if frame.shunting else "off"
    if plan.distant("hipp"):
        found.clearings = frame.clearings
    if lit := plan.distant("light"):
        found.repeater[plan.signals[lit].distant] = _light_repeater(v, lit)
        found.light = frame.light
        found.pilot = "dark" if v.has(BlownMainFuse()) else "lit"
    found.trains += frame.trains
