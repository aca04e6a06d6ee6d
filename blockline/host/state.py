"""All that the host remembers. It is stored whole, so a new field needs a default."""

from dataclasses import dataclass, field

from protocol.clock import MORNING
from protocol.grammar import Words
from protocol.line.model import Direction
from protocol.messages import Hold, Incident, Position, TrackEvent

Section = tuple[str, str, Direction]  # entry post, exit post, track


def crossing(post: str) -> Section:
    """The even track from the disc to the semaphore, onto which the crossover leads."""
    return (post, post, "even")


@dataclass(frozen=True, slots=True)
class Booking:
    """A line of a timetable."""

    train: str
    direction: Direction
    departs: float
    kind: str = "ordinary"


@dataclass(slots=True, eq=False)
class Train:
    number: str
    serial: int
    direction: Direction
    course: str
    kind: str
    x: float  # where it was at line time `t`
    t: float
    speed: float = 0.0
    bound_for: float = 0.0  # where the present leg ends
    due: float | None = None
    mark: int = 0  # the next mark of its course
    stood: bool = False  # the keeper has been shown that it stands here
    sections: tuple[Section, ...] = ()
    mate: int = 0  # the engine that banked it, or the train that it banked
    outside: bool = False
    by_night: bool = False  # its station sent it under night service
    caution: bool = False
    report: bool = False
    homeward: bool = False
    advancing: bool = False  # by hand, at once, to just past its next signal or contact
    stopping: bool = False  # the passing signal told it to stop at this station
    ready: float = 0.0  # when its stop is over
    limit: float = 0.0
    parted: str = ""  # the post at which it and its engine, or its train, parted
    met: tuple[int, ...] = ()  # the trains with which it has had an incident
    held: Hold | None = None

    def at(self, time: float) -> float:
        time = time if self.due is None else min(time, self.due)
        return self.x + self.speed * max(0.0, time - self.t)


@dataclass(slots=True)
class HostState:
    world: str
    time: float = MORNING
    speed: float = 1.0
    paused: bool = False
    brisk: bool = False
    rev: int = 0
    faults: tuple[Words, ...] = ()
    serial: int = 0
    booked: float = -1.0  # the timetable has been worked up to this time
    trains: dict[int, Train] = field(default_factory=dict)
    waiting: dict[str, list[Train]] = field(default_factory=dict)  # behind the first in line
    arrived: list[Position] = field(default_factory=list)
    issued: dict[str, int] = field(default_factory=dict)  # track events, by post
    pending: dict[str, list[TrackEvent]] = field(default_factory=dict)
    registers: dict[str, str] = field(default_factory=dict)  # as last seen, by post
    incidents: int = 0
    unacknowledged: tuple[Incident, ...] = ()
    epoch: int = 0  # the last reset

    def every_train(self) -> list[Train]:
        return [
            *self.trains.values(),
            *(train for queue in self.waiting.values() for train in queue),
        ]
