"""The way back, within bounds: after any few slips, automatic keepers bring every train in.

The day is the simulator's, with its real nodes. A moment is any instant at which a register gains
an entry. At each, every command that a post would accept is tried on a copy of the day, and the
copy is worked on in the same way, with one slip fewer left. A run that comes to a state which
another has been through stops there, and has that one's outcome.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from math import inf

from blockline.check.moments import Frozen, Keys
from blockline.host.state import Booking
from blockline.sim.scenario import WorkedDay, failings, mishaps, time_allowed
from blockline.sim.slips import accepted
from protocol.clock import MORNING
from protocol.commands.base import Cranked
from protocol.commands.block import Auto, Manual
from protocol.line.model import DIRECTIONS, Line
from protocol.messages import Request
from protocol.parsers import Addressed
from stations.post import REACTION

HEADWAY = 90.0  # seconds between departures, from each end in turn: the second train is held
AWAY = 600.0  # a post that a slip takes off `auto` is handed back after this long


def close_service(trains: int) -> list[Booking]:
    return [
        Booking(str(n + 2), DIRECTIONS[n % 2], MORNING + 1 + n * HEADWAY) for n in range(trains)
    ]


@dataclass
class Tried:
    runs: int = 0
    merged: int = 0  # of those runs
    slowest: float = 0.0  # from the last slip or departure until rest
    failed: list[tuple[str, str]] = field(default_factory=list)  # of the first run that did
    by_hand: list[tuple[float, Addressed]] = field(default_factory=list)  # what led to that

    def add(self, other: "Tried") -> None:
        self.runs, self.merged = self.runs + other.runs, self.merged + other.merged
        self.slowest = max(self.slowest, other.slowest)
        if not self.failed:
            self.failed, self.by_hand = other.failed, other.by_hand


class WayBack:
    def __init__(self, line: Line, trains: int, slips: int) -> None:
        self._line, self._slips, self.service = line, slips, close_service(trains)
        self.allowed, self._keys = time_allowed(line, trains), Keys()
        self._rests: dict[tuple[bytes, int], float] = {}  # by a state, and the slips left in it
        day = WorkedDay(line, self.service, MORNING)
        day.calm_from = max([day.now, *(booking.departs for booking in self.service)])
        self.moments = [Frozen(day) for _ in self._moments(day)]
        self.without_slips = Tried()
        self._follow(self.moments[0].thaw(), 0, self.without_slips)

    def first_slips(self) -> list[tuple[int, Addressed]]:
        """In the order in which their runs merge most: one command's together, the latest first."""
        moments = reversed(list(enumerate(self.moments)))
        found = [(n, slip) for n, moment in moments for slip in self._possible(moment.thaw())]
        return sorted(found, key=lambda first: str(first[1]))

    def explore(self, moment: int, slip: Addressed) -> Tried:
        """All that can follow from one first slip."""
        self._try(self.moments[moment], slip, self._slips - 1, tried := Tried())
        return tried

    def _possible(self, day: WorkedDay) -> Iterator[Addressed]:
        for name, node in day.posts.items():
            for kind in accepted(self._line, node.post, node.state, day.now):
                # There is one crank: what needs it would wait for a later moment.
                if not (node.jobs.queue and isinstance(kind[0], Cranked)):
                    yield from (Addressed(name, command) for command in kind)

    def _try(self, moment: Frozen, slip: Addressed, left: int, tried: Tried) -> None:
        day = moment.thaw()
        day.by_hand.append((day.now, slip))
        if isinstance(slip.command, Manual):
            day.by_hand.append((day.now + AWAY, back := Addressed(slip.party, Auto())))
            day.after(AWAY, partial(day.give, back))
        tried.runs += 1
        try:
            day.send(slip.party, Request(str(slip.command), by_hand=True))  # and so at once
            day.calm_from = max(day.calm_from, day.by_hand[-1][0], day.daybreak)
            self._follow(day, left, tried)
        except AssertionError as failure:
            tried.add(Tried(failed=[("broken", str(failure))], by_hand=day.by_hand))

    def _moments(self, day: WorkedDay) -> Iterator[None]:
        """Works the day on for the time allowed, and pauses at each of its moments."""
        written = -inf
        while True:
            if written != (written := day.written):
                yield
            if not day.next_instant(day.calm_from + self.allowed):
                return

    def _follow(self, day: WorkedDay, left: int, tried: Tried) -> None:
        passed = []
        for _ in self._moments(day):
            # With no slip left, a key saves less than it costs while the keepers are hard at work.
            if (left or min(day.due.values(), default=inf) > day.real + REACTION * 2) and (
                key := self._keys.of(day)
            ):
                if (rest := self._rests.get((key, left), inf)) <= day.calm_from + self.allowed:
                    tried.merged += 1
                    failed = mishaps(day)
                    break
                passed.append((key, left))
            if left:
                moment = Frozen(day)
                for slip in self._possible(day):
                    self._try(moment, slip, left - 1, tried)
                    if tried.failed:
                        return
        else:
            rest, failed = day.written, failings(day)
        tried.add(Tried(0, 0, rest - day.calm_from, failed, day.by_hand))
        if not failed:
            self._rests |= dict.fromkeys(passed, rest)
