"""What has been read of a timetable so far: its trains, its mistakes and its warnings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from blockline.host.bookings import check_kind
from blockline.host.state import Booking
from blockline.host.timetable.sheet import Row
from blockline.i18n import say
from protocol.clock import DAY, show_time
from protocol.errors import BadInput
from protocol.i18n import Phrase, printable
from protocol.line.model import DIRECTIONS, Direction, Line

_MOST_MISTAKES = 10
_STOPS = 3 * 3600  # that a train may make on its way, in all
_SMALL_HOURS = 4 * 3600


class Call(NamedTuple):
    post: str
    time: int


class Findings:
    def __init__(self, path: Path, line: Line) -> None:
        self.path, self.line = path, line
        self.warnings: dict[str, str] = {}  # one of each kind is enough
        self._trains: list[Booking] = []
        self._mistakes: list[str] = []
        self._first_rows: dict[tuple[str, int], int] = {}

    def _at(self, row: Row, cause: object) -> str:
        return printable(str(say("timetable-row", file=self.path, row=row.number, cause=cause)))

    def refuse(self, row: Row, cause: Phrase) -> BadInput:
        return BadInput("\n".join([*self._mistakes, self._at(row, cause)]))

    def warn(self, row: Row, cause: Phrase) -> None:
        self.warnings.setdefault(cause.key, self._at(row, cause))

    @contextmanager
    def reading(self, row: Row) -> Iterator[None]:
        """A mistake is noted against its row, and the rest is still read."""
        if row.runaway:
            raise self.refuse(row, say("timetable-quote"))
        try:
            yield
        except BadInput as cause:
            self._mistakes.append(self._at(row, cause))
            if len(self._mistakes) == _MOST_MISTAKES:
                raise BadInput("\n".join(self._mistakes)) from None

    def book(self, row: Row, booking: Booking, day: int | None = None) -> None:
        """`day` is None if the timetable has no days."""
        check_kind(self.line, booking.direction, booking.kind)
        if first := self._first_rows.get((booking.train, day or 1)):
            raise BadInput(say("timetable-twice", train=booking.train, row=first))
        self._first_rows[booking.train, day or 1] = row.number
        before = self._trains[-1] if self._trains and not day else booking
        late = booking.direction == before.direction or booking.departs < _SMALL_HOURS
        if late and before.departs - booking.departs > DAY / 2:
            times = (show_time(train.departs, False) for train in (booking, before))
            self.warn(row, say("timetable-midnight", *times, train=booking.train))
        self._trains.append(booking)

    def ends(self, direction: Direction) -> tuple[str, str]:
        first, *_, last = self.line.posts
        return (first, last) if direction == "odd" else (last, first)

    def check_ends(self, row: Row, train: str, direction: Direction, ends: Sequence[str]) -> None:
        if tuple(ends) != self.ends(direction):
            names = (self.line.posts[post].name for post in self.ends(direction))
            self.warn(row, say("timetable-end-to-end", *names, train=train))

    def journey(
        self, row: Row, train: str, calls: Sequence[Call], kind: str = "ordinary"
    ) -> Booking:
        """A train from its times at the posts, which give its direction."""
        ways = {way: self._in_turn(calls, way) for way in DIRECTIONS}
        fitting = [way for way, in_turn in ways.items() if self._could_run(in_turn)]
        if len(fitting) != 1:
            raise BadInput(say("timetable-no-direction", train=train))
        in_turn = ways[direction := fitting[0]]
        self.check_ends(row, train, direction, (in_turn[0].post, in_turn[-1].post))
        leaves = [call.time for call in in_turn if call.post == in_turn[0].post][-1]
        return Booking(train, direction, float(leaves), kind)

    def _in_turn(self, calls: Sequence[Call], direction: Direction) -> list[Call]:
        posts = list(self.line.posts)[:: 1 if direction == "odd" else -1]
        # At one post the earlier time is the arrival, though midnight may fall between the two.
        start = calls[0].time - DAY // 2 if calls else 0
        return sorted(calls, key=lambda c: (posts.index(c.post), (c.time - start) % DAY))

    def _could_run(self, calls: Sequence[Call]) -> bool:
        """It may run past midnight. A run of many hours is a slip, or times without am and pm."""
        running = max(sum(at.running for at in self.line.track(way)) for way in DIRECTIONS)
        took = sum((after.time - before.time) % DAY for before, after in pairwise(calls))
        return took < min(DAY / 2, _STOPS + 4 * running)

    def service(self) -> list[Booking]:
        if self._mistakes or not self._trains:
            raise BadInput("\n".join(self._mistakes) or say("timetable-empty", file=self.path))
        return sorted(self._trains, key=lambda booking: booking.departs)
