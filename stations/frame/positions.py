"""Reads a frame: where its cranks, arms and points stand."""

from protocol.commands.frame import Way
from protocol.faults import BlownFuse, BlownMainFuse, DeadLamp, DoubtfulRepeater, PostFault
from protocol.line.model import Post
from protocol.readings import Seen
from stations.state import State, Works, blind

HIPP_RUNS = 200  # clearings on one winding (1917, art. 1)


class FrameView:
    def __init__(self, post: Post, state: State, now: float = 0.0) -> None:
        assert post.frame and state.frame
        self.post, self.state, self.now = post, state, now
        self.table, self.frame = post.frame, state.frame

    @property
    def blind(self) -> bool:
        return blind(self.post, self.state)

    def has(self, *faults: PostFault) -> bool:
        """Whether any of these lies on the frame."""
        return bool(self.frame.faults) and any(str(fault) in self.frame.faults for fault in faults)

    def cranked(self, signal: str) -> bool:
        gear = self.state.gear.get(signal)
        return gear.winch == "clear" if gear else signal in self.frame.cranks

    def arm(self, signal: str) -> str:
        if gear := self.state.gear.get(signal):
            return gear.arm
        if through := self.table.signals[signal].through:  # it repeats the exit arm
            shown = self.arm(self.table.routes[through[1]].signal) == "clear"
        else:
            shown = signal not in self.frame.fallen
        return "clear" if shown and self.cranked(signal) else "stop"

    def distant(self, signal: str) -> str:
        kind = self.table.signals[signal].distant_kind
        if kind == "hipp" and self.frame.clearings > HIPP_RUNS:
            return "stop"
        out = self.frame.light == "off" or self.has(DeadLamp(), BlownFuse(), BlownMainFuse())
        return "stop" if kind == "light" and out else self.arm(signal)

    def repeater(self, signal: str) -> str:
        doubtful = self.has(DoubtfulRepeater(signal)) and self.cranked(signal)
        return "doubtful" if doubtful else self.arm(signal)

    @property
    def blown(self) -> str | None:
        """The fuse that an inspection finds blown."""
        return next((str(f) for f in (BlownFuse(), BlownMainFuse()) if self.has(f)), None)

    @property
    def alarm(self) -> bool:
        hipp = self.table.distant("hipp")
        return self.frame.alarm or bool(hipp and self.distant(hipp) != self.arm(hipp))

    def route_of(self, signal: str) -> str | None:
        return next((r for r in self.table.routes_of(signal) if r in self.frame.routes), None)

    def passing_over(self, signal: str) -> str | None:
        """The passing signal that goes with this entry or exit signal."""
        for name, passing in self.table.signals.items():
            if any(self.table.routes[route].signal == signal for route in passing.through):
                return name
        return None

    def holder(self, points: str) -> str | None:
        """The set route that locks these points. Hand points are held only by its signal."""
        for name, route in self.table.routes.items():
            held = self.cranked(route.signal) or not self.table.points[points].by_hand
            if name in self.frame.routes and points in route.needs and held:
                return name
        return None

    def track_red(self, track: str) -> bool:
        set_here = any(self.table.routes[route].track == track for route in self.frame.routes)
        return set_here or track in self.frame.entered

    def trains(self, signal: str) -> list[Seen]:
        watch = self.state.watch.get(signal)
        return list(watch.trains) if watch else [t for t in self.frame.trains if t.signal == signal]

    def exit_of(self, entry: str) -> str | None:
        """The route by which a train leaves the track that this signal lets it onto."""
        passing = self.passing_over(entry)
        return self.table.signals[passing].through[1] if passing else None

    def loaded(self, points: str) -> bool:
        """A vehicle stands on their pedal."""
        return self.table.points[points].pedal in self.frame.pedals

    def at_platform(self, entry: str) -> list[Seen]:
        """The trains on that track. A goods train waits in a siding."""
        exit = self.exit_of(entry)
        waiting = self.trains(self.table.routes[exit].signal) if exit else []
        return [train for train in waiting if train.kind != "goods"]

    def standing(self, signal: str) -> Seen | None:
        return next((t for t in self.trains(signal) if t.phase == "standing" and not t.order), None)

    def works(self, points: str) -> Works | None:
        return next((works for works in self.frame.works if works.points == points), None)

    def limit(self, route: str) -> int | None:
        """The km/h to which a movement over this route is held, under the rule of 1935."""
        plan = self.table.routes[route]
        if any(self.works(points) for points in plan.needs):
            return 5
        return 30 if self.frame.untried & self.faced(route) else None

    def lock_uncoupled(self, route: str) -> bool:
        """Some of its points are without their electric lock."""
        return bool(self.frame.unlocked.intersection(self.table.routes[route].needs))

    def faced(self, route: str) -> set[str]:
        """The branches that a movement over this route takes from the toe."""
        plan = self.table.routes[route]
        direction = self.table.signals[plan.signal].direction
        return {branch(position(points, plan.needs[points]), direction) for points in plan.facing}


def branch(position: str, direction: str) -> str:
    """The two ends of a crossover are faced from opposite directions, so each is tried apart."""
    return f"{position} {direction}"


def position(points: str, reversed: bool) -> str:
    """A key for sets of positions. It is stored, and never taken apart."""
    return f"{points} {way(reversed)}"


def way(reversed: bool) -> Way:
    return "reverse" if reversed else "normal"
