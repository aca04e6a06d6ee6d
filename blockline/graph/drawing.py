"""The graph: time across, distance down, and a long day folded into strips."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import atan2, degrees
from statistics import fmean
from xml.etree.ElementTree import Element, indent, tostring

from rich.cells import cell_len

from blockline.graph import marks
from blockline.graph.journeys import Journey
from blockline.graph.summary import duration, moment
from blockline.graph.svg import ALARM, INK, PAPER, RULE, TRACKS, label, number, shape, sign
from blockline.i18n import say
from protocol.clock import MORNING, show_time
from protocol.i18n import printable, term
from protocol.line.model import DIRECTIONS, Line

WIDTH, TOP, GAP, EDGE = 1200, 112, 62, 14
SHADE = 0.13
# Minutes in a strip, and between its rules.
_SCALES = ((3, 0.25), (12, 1), (30, 2.5), (60, 5), (120, 10), (240, 20), (720, 60), (1440, 120))


class GraphPaper:
    """Strips exist only for the hours in which something happened."""

    def __init__(self, line: Line, times: Sequence[float]) -> None:
        self.line, self.root = line, Element("svg", xmlns="http://www.w3.org/2000/svg")
        run = fmean(i.running for d in DIRECTIONS for i in line.track(d) if i.ahead)
        wanted = min(max(times) - min(times), 24 * run) / 60  # so that a section can be made out
        span, step = next((scale for scale in _SCALES if scale[0] >= wanted), _SCALES[-1])
        self.span, self.step = span * 60, step * 60
        self.origin = min(times) // self.step * self.step
        self.starts = sorted({t - (t - self.origin) % self.span for t in map(int, times)})
        kms = [post.km for post in line.posts.values()]
        self.kms, self.height = (kms[0], kms[-1]), max(190, 20 * len(kms))
        self.left = 80 + 8 * max(cell_len(post.name) for post in line.posts.values())
        shape(self.root, "title").text = printable(line.title)
        shape(self.root, "rect", width="100%", height="100%", fill=PAPER)
        self.strips = [self._strip(n, start) for n, start in enumerate(self.starts)]
        self.bottom = TOP + len(self.strips) * (self.height + GAP)

    def x(self, start: float, time: float) -> float:
        return (time - start) / self.span * WIDTH

    def y(self, km: float) -> float:
        return EDGE + (km - self.kms[0]) / (self.kms[1] - self.kms[0]) * (self.height - 2 * EDGE)

    def across(self, begins: float, ends: float) -> Iterator[tuple[float, Element]]:
        first, last = bisect_left(self.starts, begins - self.span), bisect_right(self.starts, ends)
        for n in range(first, last):
            if begins < self.starts[n] + self.span:
                yield self.starts[n], self.strips[n]

    def _strip(self, n: int, start: float) -> Element:
        top = TOP + n * (self.height + GAP)
        frame = shape(self.root, "g", transform=f"translate({self.left} {top})")
        for k in range(round(self.span / self.step) + 1):
            time, x = start + k * self.step, k * self.step / self.span * WIDTH
            width = 0.6 if time % 3600 else 1.6
            shape(frame, "path", d=f"M{number(x)} 0v{self.height}", stroke=RULE, stroke_width=width)
            shown = (show_time if k else moment)(time, self.step % 60 > 0)
            label(frame, shown, x, -6, text_anchor="middle", font_size=11)
        written = -99.0
        for post in self.line.posts.values():
            y, weight = self.y(post.km), 1.1 if post.station else 0.5
            shape(
                frame, "path", post.name, d=f"M0 {y:.1f}h{WIDTH}", stroke=INK, stroke_width=weight
            )
            if y - written >= 12:
                bold, written = "bold" if post.station else "normal", y
                label(frame, post.name, -56, y + 4, text_anchor="end", font_weight=bold)
                label(frame, f"{post.km:g}", -8, y + 4, text_anchor="end", font_size=10)
        return shape(frame, "svg", width=WIDTH, height=self.height)  # it clips what runs over


def draw(
    line: Line, registers: marks.Registers, trains: Sequence[Journey], trainee: str = ""
) -> bytes:
    """The bells of a `trainee`'s post are ringed and numbered."""
    bells = list(marks.bells(line, registers))
    times = [t for journey in trains for t, _ in journey.path] + [bell.begins for bell in bells]
    end = max((e.time for entries in registers.values() for e in entries[-1:]), default=MORNING)
    faults = marks.faults(line, registers, trains, end)
    blockings = list(marks.blockings(line, registers, end))
    times += [mark.begins for mark in faults] + [blocking.begins for blocking in blockings]
    sheet = GraphPaper(line, times or [end])
    for blocking in blockings:
        _shade(sheet, blocking)
    for journey in trains:
        if journey.path:
            _train(sheet, journey)
    for bell in bells:
        _mark(sheet, bell)
    for bell in marks.bells(line, {trainee: registers[trainee]} if trainee else {}):
        _ring(sheet, bell)
    for count, fault in enumerate(faults, start=1):
        _mark(sheet, fault, str(count))
    _heading(sheet)
    width, height = sheet.left + WIDTH + 40, _notes(sheet, faults)
    sheet.root.attrib |= {"viewBox": f"0 0 {width} {height}", "role": "img", "fill": INK}
    sheet.root.attrib |= {"font-family": "Georgia, serif", "font-size": "13"}
    indent(sheet.root, space="")
    return tostring(sheet.root, "unicode").encode() + b"\n"


def _shade(sheet: GraphPaper, blocking: marks.Blocking) -> None:
    top, bottom = sorted(map(sheet.y, blocking.kms))
    for start, strip in sheet.across(blocking.begins, blocking.ends):
        left, right = sheet.x(start, blocking.begins), sheet.x(start, blocking.ends)
        box = {"x": left, "y": top, "width": right - left, "height": bottom - top}
        colour = TRACKS[blocking.direction]
        shape(strip, "rect", "", fill=colour, opacity=SHADE, class_="blocked", **box)


def _train(sheet: GraphPaper, journey: Journey) -> None:
    path, colour = journey.path, TRACKS[journey.direction]
    tip = f"{journey.train} · {term(journey.kind)} · +{duration(journey.delay)}"
    dashes = {"ordinary": "none", "engine": "2 3"}.get(journey.kind, "8 3")
    # The number is written along the first leg that is long enough to carry it.
    long = (leg for leg in pairwise(path) if abs(sheet.y(leg[0][1]) - sheet.y(leg[1][1])) > 18)
    (t0, km0), (t1, km1) = next(long, (path[0], path[-1]))
    for start, strip in sheet.across(path[0][0], path[-1][0]):
        points = " ".join(f"{sheet.x(start, t):.1f},{sheet.y(km):.1f}" for t, km in path)
        pen = {"stroke": colour, "stroke_dasharray": dashes, "stroke_width": "1.8"}
        shape(strip, "polyline", tip, points=points, fill="none", class_="train", **pen)
        if journey.kind != "engine":
            dx, dy = sheet.x(t0, t1), sheet.y(km1) - sheet.y(km0)
            x, y = sheet.x(start, t0) + 0.4 * dx, sheet.y(km0) + 0.4 * dy
            turn = f"translate({x:.1f} {y:.1f}) rotate({degrees(atan2(dy, dx)):.0f})"
            style = {"fill": colour, "text_anchor": "middle", "font_weight": "bold"}
            label(strip, journey.train, 0, -4, transform=turn, **style)


def _mark(sheet: GraphPaper, mark: marks.Marker, count: str = "") -> None:
    y = sheet.y(mark.km) + 6 * mark.side
    for start, strip in sheet.across(mark.begins, mark.ends):
        x = sheet.x(start, mark.begins)
        if mark.ends > mark.begins:
            bar = f"M{x:.1f} {y:.1f}H{sheet.x(start, mark.ends):.1f}"
            shape(strip, "path", mark.text, d=bar, stroke=ALARM, stroke_width=4, opacity=0.4)
        if x >= 0:
            sign(strip, mark.kind, x, y, f"{show_time(mark.begins)} {mark.text}")
        if count:
            label(strip, count, max(x, 0) + 6, y - 4, fill=ALARM, font_size=11)


def _ring(sheet: GraphPaper, bell: marks.Marker) -> None:
    y, code = sheet.y(bell.km) + 6 * bell.side, bell.kind if bell.kind in "123" else "?"
    for start, strip in sheet.across(bell.begins, bell.begins):
        x, pen = sheet.x(start, bell.begins), ALARM if code == "3" else INK
        shape(strip, "circle", bell.text, cx=x, cy=y, r=9, fill="none", stroke=pen, class_="own")
        style = {"fill": pen, "text_anchor": "middle", "font_weight": "bold", "font_size": "16"}
        label(strip, code, x, y + 5 + 19 * bell.side, **style)


def _heading(sheet: GraphPaper) -> None:
    root, x = sheet.root, 24.0
    label(root, sheet.line.title, x, 38, font_size=22)
    for key in (*DIRECTIONS, "blocked", "1", "2", "3", "fault"):
        if key in TRACKS:
            shape(root, "path", d=f"M{x} 62h18", stroke=TRACKS[key], stroke_width=2)
        elif key == "blocked":
            for left, colour in zip((x, x + 9), TRACKS.values(), strict=True):
                shape(root, "rect", x=left, y=55, width=9, height=14, fill=colour, opacity=0.2)
        else:
            sign(root, key, x + 12, 62)
        label(root, text := str(say(f"graph-key-{key}")), x + 24, 66)
        x += 46 + 6.6 * len(text)


def _notes(sheet: GraphPaper, faults: Sequence[marks.Marker]) -> int:
    """List the faults by their numbers, in two columns. Returns the height of the whole sheet."""
    rows, top = (len(faults) + 1) // 2, sheet.bottom - GAP + 34
    for n, fault in enumerate(faults):
        x, y = 44 + n // rows * (sheet.left + WIDTH) / 2, top + n % rows * 18
        until = f"–{show_time(fault.ends, False)}" if fault.ends > fault.begins else ""
        label(sheet.root, n + 1, x, y, fill=ALARM, text_anchor="end")
        label(sheet.root, f"{moment(fault.begins, False)}{until}  {fault.text}", x + 8, y)
    return top + rows * 18
