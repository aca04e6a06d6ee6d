"""Which trains may be put on the line, and the timetable that puts them there."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from math import inf

from blockline.host.state import Booking, HostState
from blockline.host.traffic.course import course_name, courses
from blockline.i18n import say
from protocol.errors import BadInput, Refused
from protocol.line.model import Line

MOST_WAITING = 100  # trains called up and not yet away, each way


def check_kind(line: Line, direction: str, kind: str) -> None:
    """Some kinds of train need apparatus that not every line has."""
    if kind.startswith("banked"):
        if direction != "odd" or not any(post.crossover for post in line.posts.values()):
            raise BadInput(say("no-banking"))
    elif kind == "works" and not line.track(direction)[1].through:
        raise BadInput(say("no-works"))
    elif kind == "wrong-line" and any(post.frame for post in line.posts.values()):
        raise BadInput(say("no-wrong-line"))
    elif kind in ("branch", "goods") and course_name(direction, kind) not in courses(line):
        raise BadInput(say(f"no-{kind}"))


def check_room(state: HostState, booking: Booking) -> None:
    if any(train.number == booking.train for train in state.every_train()):
        raise Refused(say("train-exists", train=booking.train), "train-exists")
    if len(state.waiting.get(course_name(booking.direction, booking.kind), ())) >= MOST_WAITING:
        raise Refused(say("too-many-trains", most=MOST_WAITING), "too-many-trains")


def free_number(state: HostState, direction: str) -> str:
    taken = {t.number for t in state.every_train()} | {p.train for p in state.arrived}
    numbers = map(str, range(11 if direction == "odd" else 12, 10_000, 2))
    return next(number for number in numbers if number not in taken)


class Timetable:
    """The bookings of a timetable that are still to come."""

    def __init__(self, timetable: Sequence[Booking], state: HostState) -> None:
        self._state, self._timetable = state, sorted(timetable, key=lambda b: b.departs)
        self._seek(bisect_right(self._timetable, state.booked, key=lambda b: b.departs))

    def _seek(self, index: int) -> None:
        self._next = index
        self.due = self._timetable[index].departs if index < len(self._timetable) else inf

    def until(self, now: float) -> Iterator[Booking]:
        while self.due <= now:
            yield (booking := self._timetable[self._next])
            self._state.booked = booking.departs
            self._seek(self._next + 1)
