"""Keeping a frame fit for trains: its faults, its distant signal, and works on its points."""

from collections.abc import Iterator

from protocol.clock import DAY
from protocol.commands import frame as cmd
from protocol.commands.base import KeeperCommand
from protocol.faults import BlownFuse, BlownMainFuse, LightFault, StiffPoints
from stations.block import tally
from stations.frame.positions import FrameView, position, way
from stations.frame.works import ARTICLE as WORKS
from stations.handles import Side
from stations.keeper.duty import Duty

HIPP_WIND = 150  # clearings (1917, art. 1)


def duty(v: FrameView, reason: str, article: str, command: KeeperCommand) -> Duty:
    return Duty(reason, v.table.article(article), command)


def make_ready(v: FrameView, route: str) -> list[Duty]:
    """What must be done to the frame and the points before a route can be used."""
    frame, steps = v.frame, []
    if frame.padlocked:
        steps.append(duty(v, "unlock", "8", cmd.TakePadlockOff()))
    if frame.shunting:
        steps.append(duty(v, "end-shunting", "9", cmd.EndShunting()))
    for points, reverse in v.table.routes[route].needs.items():
        wanted, works = position(points, reverse), v.works(points)
        if v.loaded(points) and not any(points in v.table.routes[r].needs for r in frame.taken):
            steps.append(duty(v, "clear-pedal", "6-look", cmd.ClearPedal(points)))
        if v.holder(points) and (points in frame.reversed) == reverse:
            continue
        if v.has(StiffPoints(points)) and points not in frame.uncoupled:
            steps.append(duty(v, "uncouple", "13", cmd.Uncouple(points)))
        if points in frame.uncoupled and wanted not in frame.wedged:
            steps.append(duty(v, "wedge", "13", cmd.Wedge(points, way(reverse))))
        if works and works.secured != wanted:
            steps.append(Duty("secure", WORKS, cmd.SecurePoints(points, way(reverse))))
        if (points in frame.reversed) != reverse:
            steps.append(duty(v, "points", "5-order", cmd.MovePoints(points, way(reverse))))
    return steps


def upkeep(v: FrameView) -> Iterator[Duty]:
    frame = v.frame
    if frame.alarm:
        yield duty(v, "silence", "1", cmd.SilenceAlarm())
    if frame.to_note:
        yield duty(v, "irregularity", "15", cmd.ReportIrregularity())
    if frame.clearings >= HIPP_WIND:
        yield duty(v, "wind", "1", cmd.Wind())
    if v.table.distant("light"):
        yield from _light(v)
    for points in v.table.points:
        yield from _points(v, points)


def _light(v: FrameView) -> Iterator[Duty]:
    frame, wanted = v.frame, cmd.SetLight("night" if v.state.night else "day")
    if v.has(*(kind() for kind in LightFault.kinds())):
        if "fuses" not in frame.inspected:  # 1938, III.4: the fuses first
            yield duty(v, "fuses", "1", cmd.InspectFuses())
        elif not frame.alarm:
            fuse, main = v.has(BlownFuse()), v.has(BlownMainFuse())
            spare = cmd.ReplacePart("fuse" if fuse else "main-fuse" if main else "lamp")
            yield duty(v, "replace", "1", spare)
    signal = v.table.distant("light") or ""
    needed = not v.state.night or v.trains(signal) or tally.coming(Side(v.post, v.state, signal))
    if frame.light != wanted.setting and (needed or frame.light != "off"):  # 1938, III.5c
        yield duty(v, "light", "1-switch", wanted)


def _points(v: FrameView, points: str) -> Iterator[Duty]:
    frame, works = v.frame, v.works(points)
    own = not works or works.handed_back  # otherwise the track agent has them
    if points in frame.trailed:
        yield duty(v, "shear-pin", "12", cmd.ReplaceShearPin(points))
    elif own and points in frame.uncoupled and not v.has(StiffPoints(points)):
        if not any(v.trains(route.signal) for route in v.table.routes.values()):
            yield duty(v, "couple", "13", cmd.Couple(points))
    elif works and works.handed_back:
        if works.power and works.throws < 2:
            other = way(points not in frame.reversed)
            yield Duty("try-points", WORKS, cmd.MovePoints(points, other))
        else:
            yield Duty("check-works", WORKS, cmd.CheckWorks(points))
    elif points in frame.reversed and not (works or frame.shunting or _in_use(v, points)):
        yield duty(v, "points", "4", cmd.MovePoints(points, "normal"))
    if works and not (works.ordered or own):
        evening = (works.begun // DAY + 1) * DAY - 60
        yield Duty("speed-order", WORKS, cmd.OrderSpeed(points), evening)


def _in_use(v: FrameView, points: str) -> bool:
    routes = (route for route in v.table.routes.values() if points in route.reversed)
    return v.table.points[points].by_hand or any(v.trains(route.signal) for route in routes)
