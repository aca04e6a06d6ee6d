"""Each train's path, and the time it lost on the way, as the host's register tells them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from blockline.host.traffic.driving import DWELL, WORKS
from protocol.commands.host import CancelTrain
from protocol.entries import Booked, HostEntry, LineReset, Moved
from protocol.line.model import Instrument, Line, along
from protocol.messages import Entry

Location = tuple[str, ...]  # a post, or the two ends of a section
_OFF_THE_LINE = ("branch", "goods")  # their running is not surveyed, so only standing counts


@dataclass
class Journey:
    train: str
    direction: str
    kind: str
    booked: float
    arrived: float | None = None
    path: list[tuple[float, float]] = field(default_factory=list)  # time and km
    lost: dict[Location, float] = field(default_factory=lambda: defaultdict(float))  # seconds
    passed: list[Instrument] = field(default_factory=list)
    started: str = ""  # the station that it last started from
    standing: bool = False
    homeward: bool = False

    @property
    def delay(self) -> float:
        """Against a run at line speed from the booked time, with every signal clear."""
        return sum(self.lost.values())

    def km_at(self, time: float) -> float:
        return next((km for at, km in reversed(self.path) if at <= time), self.path[0][1])


def journeys(line: Line, entries: Iterable[Entry]) -> list[Journey]:
    found: list[Journey] = []
    out: dict[str, list[Journey]] = defaultdict(
        list
    )  # tomorrow's may be ready before today's is in
    for entry in entries:
        what = HostEntry.read(entry.words)
        if isinstance(what, Booked):
            found.append(Journey(what.train, what.direction, what.kind, entry.time))
            out[what.train].append(found[-1])
        elif isinstance(what, LineReset):
            out.clear()
        elif (cancelled := CancelTrain.read(entry.words)) and out[cancelled.train]:
            found.remove(out[cancelled.train].pop())
        elif isinstance(what, Moved) and what.post in line.posts:
            verb, train, post = what.how, what.train, line.posts[what.post]
            signal = post.instruments.get(what.signal or "")
            if signal and not out[train]:  # a banking engine, which nobody books
                found.append(Journey(train, signal.direction, "engine", entry.time))
                out[train].append(found[-1])
            if journey := next((j for j in out[train] if _fits(j, verb, post.id, signal)), None):
                _move(line, journey, entry.time, verb, post.id, signal)
                if verb == "arrived":
                    out[train].remove(journey)
    return found


def _fits(journey: Journey, verb: str, post: str, signal: Instrument | None) -> bool:
    if signal:
        return signal not in journey.passed[-1:] and (
            journey.kind == "engine" or not _beyond(journey, signal)
        )
    return verb not in ("called", "started") or journey.started != post


def _beyond(journey: Journey, signal: Instrument) -> bool:
    ahead = bool(journey.passed) and journey.passed[-1].signal_at > signal.signal_at
    return ahead or journey.direction != signal.direction


def _move(
    line: Line, journey: Journey, time: float, verb: str, post: str, signal: Instrument | None
) -> None:
    last, km = journey.passed[-1] if journey.passed else None, line.posts[post].km
    if verb == "turned-back" and last:
        km = last.contact_at / along(last.direction, 1)
    elif signal and (signal.rear or verb == "passed" or journey.started == post):
        km = signal.signal_at / along(signal.direction, 1)
    since, origin = journey.path[-1] if journey.path else (journey.booked, km)
    if not journey.homeward and (journey.standing or journey.kind not in _OFF_THE_LINE):
        pace = last or signal
        lost = time - since - (abs(km - origin) * 1000 / pace.speed if pace else 0.0)
        running = last and km != origin and last.post != post
        if lost > 1e-3:
            journey.lost[(last.post, post) if last and running else (post,)] += lost
    journey.path.append((time, km))
    journey.standing = verb == "stopped"
    if verb == "started":
        journey.started = post
    elif verb == "passed" and signal:
        journey.passed.append(signal)
    elif verb == "turned-back":
        journey.homeward = True
        journey.path.append((time + WORKS, km))
    elif verb == "called":  # a booked stop is no delay
        journey.path.append((time + DWELL, km))
    elif verb == "arrived":
        journey.arrived = time


def lost_by_place(trains: Iterable[Journey], least: float) -> list[tuple[Location, float, int]]:
    """Where time was lost, worst first, with the number of trains that lost `least` or more."""
    seconds: dict[Location, float] = defaultdict(float)
    count: Counter[Location] = Counter()
    for journey in trains:
        for place, lost in journey.lost.items():
            if lost >= least:
                seconds[place] += lost
                count[place] += 1
    return sorted(((p, s, count[p]) for p, s in seconds.items()), key=lambda row: -row[1])
