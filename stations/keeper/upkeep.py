"""Keeping a frame fit for trains: its faults, its distant signal, and works on its points."""

from collections.abc import Iterator

from protocol.clock import DAY
from protocol.readings import Duty
from stations.frame.faults import LIGHT
from stations.frame.view import FrameView, position
from stations.frame.works import ARTICLE as WORKS

HIPP_WIND = 150  # clearings (1917, art. 1)


def duty(v: FrameView, reason: str, article: str, *command: str) -> Duty:
    return Duty(reason, v.table.article(article), command)


def make_ready(v: FrameView, route: str) -> list[Duty]:
    """What must be done to the frame and the points before a route can be used."""
    frame, steps = v.frame, []
    if frame.padlocked:
        steps.append(duty(v, "unlock", "8", "padlock", "off"))
    if frame.shunting:
        steps.append(duty(v, "end-shunting", "9", "shunt", "end"))
    for points, reverse in v.table.routes[route].needs.items():
        wanted, works = position(points, reverse), v.works(points)
        if v.holder(points) and (points in frame.reversed) == reverse:
            continue
        if f"points {points}" in frame.faults and points not in frame.uncoupled:
            steps.append(duty(v, "uncouple", "13", "uncouple", points))
        if points in frame.uncoupled and wanted not in frame.wedged:
            steps.append(duty(v, "wedge", "13", "wedge", *wanted.split()))
        if works and works.secured != wanted:
            steps.append(Duty("secure", WORKS, ("works", "secure", *wanted.split())))
        if (points in frame.reversed) != reverse:
            steps.append(duty(v, "points", "5", "points", *wanted.split()))
    return steps


def upkeep(v: FrameView) -> Iterator[Duty]:
    frame = v.frame
    if frame.alarm:
        yield duty(v, "silence", "1", "alarm", "off")
    if frame.to_note:
        yield duty(v, "irregularity", "15", "report", "irregularity")
    if frame.clearings >= HIPP_WIND:
        yield duty(v, "wind", "1", "wind")
    if v.table.distant("light"):
        yield from _light(v)
    for points in v.table.points:
        yield from _points(v, points)


def _light(v: FrameView) -> Iterator[Duty]:
    frame, wanted = v.frame, "night" if v.state.night else "day"
    if frame.faults & LIGHT and not frame.alarm:
        if "fuses" not in frame.inspected:  # 1938, III.4: the fuses first
            yield duty(v, "fuses", "1", "inspect", "fuses")
        else:
            part = min(frame.faults & {"fuse", "main-fuse"}, default="lamp")
            yield duty(v, "replace", "1", "replace", part)
    if frame.light != wanted:
        yield Duty("light", "1938:III.5", ("light", wanted))


def _points(v: FrameView, points: str) -> Iterator[Duty]:
    frame, works = v.frame, v.works(points)
    if points in frame.trailed:
        yield duty(v, "shear-pin", "12", "repair", points)
    elif points in frame.uncoupled and f"points {points}" not in frame.faults:
        if not any(v.trains(route.signal) for route in v.table.routes.values()):
            yield duty(v, "couple", "13", "couple", points)
    elif works and works.handed_back:
        if works.power and works.throws < 2:
            other = position(points, points not in frame.reversed)
            yield Duty("try-points", WORKS, ("points", *other.split()))
        else:
            yield Duty("check-works", WORKS, ("works", "check", points))
    elif points in frame.reversed and not (works or frame.shunting or _in_use(v, points)):
        yield duty(v, "points", "4", "points", points, "normal")
    if works and not (works.ordered or works.handed_back):
        evening = (works.begun // DAY + 1) * DAY - 60
        yield Duty("speed-order", WORKS, ("works", "order", points), evening)


def _in_use(v: FrameView, points: str) -> bool:
    routes = (route for route in v.table.routes.values() if points in route.reversed)
    return v.table.points[points].by_hand or any(v.trains(route.signal) for route in routes)
