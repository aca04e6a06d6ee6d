"""A frame: no signal clears over wrong, free or trailed points, or against a conflicting route."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from blockline.check.search import Finding, Move, search
from protocol.commands.frame import Warn
from protocol.errors import Refused
from protocol.line.frame import Frame, Route
from protocol.line.model import Line, Post
from protocol.parsers import Addressed, post_parser
from protocol.readings import Seen
from stations.frame.positions import FrameView, position
from stations.inputs import Commanded
from stations.state import FrameState, Gear, State, at_rest
from stations.step import step

_MISHAPS = ["fault trailed {}", "repair {}", "fault points {}", "cure points {}", "uncouple {}"]
_MISHAPS += ["couple {}", "wedge {} normal", "wedge {} reverse"]
_WORKS = ("declare {} A K", "secure {} normal", "secure {} reverse", "hand-back {}", "check {}")


def pieces(frame: Frame) -> Iterator[tuple[list[str], list[str], list[str]]]:
    """Routes, the points that are moved, and what else is done.

    A lock asks the same of each of a route's points, and of each other route, one at a time.
    So it is enough to take every two routes, also with works on points that they share, and
    every route with each of its points.
    """
    for a, b in combinations(frame.routes, 2):
        first, second = frame.routes[a], frame.routes[b]
        moved = [p for p in frame.points if p in (*first.reversed, *second.reversed)]
        yield [a, b], moved, []
        for points in sorted(first.needs.keys() & second.needs.keys()):
            if first.needs[points] == second.needs[points] and not frame.points[points].by_hand:
                yield [a, b], [], [f"works {act}".format(points) for act in _WORKS[:3]]
    for name, route in frame.routes.items():
        for points in route.needs:
            acts = [*_MISHAPS, *(f"works {act}" for act in _WORKS)]
            by_lever = not frame.points[points].by_hand
            yield [name], [points], [act.format(points) for act in acts if by_lever]


class Piece:
    def __init__(
        self, line: Line, post: Post, routes: list[str], moved: list[str], acts: list[str]
    ) -> None:
        assert post.frame
        self.post, self.table, self.routes = post, post.frame, routes
        self.signals = list(dict.fromkeys(self.table.routes[route].signal for route in routes))
        self.signals += [n for n, s in self.table.signals.items() if {*s.through} == {*routes}]
        said = [
            *acts,
            *(f"route {route} {move}" for route in routes for move in ("set", "restore")),
        ]
        said += [f"points {points} {move}" for points in moved for move in ("normal", "reverse")]
        said += [f"{verb} {signal}" for signal in self.signals for verb in ("open", "close")]
        said += [f"treadle {s}" for s in self.signals if self.table.signals[s].treadle]
        said += [f"warn {s}" for s in self.signals if acts and not self.table.signals[s].through]
        self.commands = [post_parser(line, post).parse(tuple(text.split())) for text in said]
        self.set_up = [
            p for route in routes for p in self.table.routes[route].reversed if p not in moved
        ]
        self._blank = self._never_blocked()
        self._states: dict[object, State] = {}
        self._refusals: set[str] = set()

    def _never_blocked(self) -> State:
        """The block never refuses, and a train stands at every signal: the frame is on its own."""
        state = at_rest(self.post, "frame")
        for end in state.ends.values():
            end.live = end.met = True
        waiting = {s: (Seen(s, "1", 1, "ordinary", "standing", 0.0),) for s in self.table.signals}
        for name, watch in state.watch.items():
            watch.trains = waiting.pop(name)
        state.frame = FrameState(reversed=frozenset(self.set_up), trains=sum(waiting.values(), ()))
        return state

    def _key(self, state: State) -> object:
        assert state.frame
        frame = replace(state.frame, clearings=0, declarations=0, to_note=())
        gear = {name: Gear(gear.winch, gear.arm) for name, gear in state.gear.items()}
        key = (*FrameState.values(frame), *((g.winch, g.arm) for g in gear.values()))
        if key not in self._states:
            self._states[key] = replace(self._blank, frame=frame, gear=gear)
        return key

    def _moves(self, key: object) -> Iterator[tuple[Move, object]]:
        for command in self.commands:
            try:
                after = step(self.post, self._states[key], Commanded(command), 0.0).state
            except Refused as refusal:
                self._refusals.add(refusal.code)
                continue
            scene = self._stop_a_train(command.signal) if isinstance(command, Warn) else ()
            yield (*scene, str(Addressed(self.post.id, command))), self._key(after)

    def _stop_a_train(self, name: str) -> Move:
        """Here a train always stands at every signal; a drill has to bring one."""
        signal = self.table.signals[name]
        kind = "branch" if not signal.window else "goods" if signal.kind == "exit" else "ordinary"
        return ("auto all", f"manual {self.post.id}", f"call {signal.direction} {kind}", "wait 30m")

    def _violation(self, key: object) -> Move | None:
        v = FrameView(self.post, self._states[key])
        for signal in self.signals:
            if v.arm(signal) == "clear" and not _safe(v, signal):
                return (f"expect {self.post.id} arm {signal} stop",)
        return None

    def explore(self) -> Finding:
        def cleared(key: object) -> bool:
            return FrameView(self.post, self._states[key]).arm(self.signals[-1]) == "clear"

        found = search(self._key(self._blank), self._moves, self._violation, cleared)
        found.refusals = self._refusals
        if found.drill:
            found.drill[:0] = [f"{self.post.id} points {points} reverse" for points in self.set_up]
        return found


def _safe(v: FrameView, signal: str) -> bool:
    """The property, stated apart from the locks that are meant to keep it."""
    frame, routes = v.frame, v.table.routes
    if through := v.table.signals[signal].through:
        return frame.routes >= {*through} and v.arm(routes[through[1]].signal) == "clear"
    own = [name for name in frame.routes if routes[name].signal == signal]
    if len(own) != 1:
        return False
    for points, reverse in routes[own[0]].needs.items():
        wanted, works = position(points, reverse), v.works(points)
        free = points in frame.uncoupled and wanted not in frame.wedged
        wrong = (points in frame.reversed) != reverse or (works and works.secured != wanted)
        if wrong or free or points in frame.trailed:
            return False
    return not any(_conflict(own[0], routes[own[0]], n, routes[n]) for n in frame.routes - {*own})


def _conflict(name: str, route: Route, other_name: str, other: Route) -> bool:
    opposed = any(other.needs.get(points, way) != way for points, way in route.needs.items())
    return opposed or name in other.excludes or other_name in route.excludes
