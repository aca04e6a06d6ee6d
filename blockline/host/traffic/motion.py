"""Trains in motion: each runs from mark to mark, and stops short of a train ahead."""

import heapq
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from math import inf

from blockline.host.state import HostState, Section, Train
from blockline.host.traffic.course import Mark, courses
from blockline.host.traffic.incidents import Inquiry
from blockline.host.traffic.trackside import Trackside
from protocol.faults import Late, Stalled, TrainFault
from protocol.line.model import OPPOSITE, Line, along
from protocol.messages import Hold, Position
from protocol.spelling import Spelt
from stations.block.paperwork import CAUTION

GAP = 100.0  # metres kept behind a train in the same section
LATE = 0.5  # of line speed
REMEMBERED = 100  # arrivals


class Traffic(ABC):
    def __init__(
        self,
        line: Line,
        state: HostState,
        trackside: Trackside,
        note: Callable[[float, Spelt], None],
    ) -> None:
        self.line, self.state, self.trackside, self.note = line, state, trackside, note
        self.courses, self.inquiry = courses(line), Inquiry(line, state, trackside, note)
        self.occupants: dict[Section, list[Train]] = {}
        self.held: dict[str, dict[int, Train]] = {post: {} for post in line.posts}
        self._heap: list[tuple[float, int]] = []
        for train in state.trains.values():
            for section in train.sections:
                self.occupants.setdefault(section, []).append(train)
            if train.mate and not train.parted:  # stored by the first release
                train.parted = next(post.id for post in line.posts.values() if post.crossover)
            if train.due is None:
                self.held[self.next_mark(train).at.post][train.serial] = train
            else:
                self._schedule(train, train.due)

    @abstractmethod
    def pass_mark(self, train: Train, mark: Mark, now: float) -> bool:
        """Do what happens at a mark. Returns whether the train goes on."""

    @abstractmethod
    def come_home(self, train: Train, now: float) -> None:
        """A works train is back where it started."""

    def next_mark(self, train: Train) -> Mark:
        return self.courses[train.course][train.mark]

    @property
    def due(self) -> float:
        while self._heap:
            due, serial = self._heap[0]
            if (train := self.state.trains.get(serial)) and train.due == due:
                return due
            heapq.heappop(self._heap)
        return inf

    def run(self, now: float) -> None:
        while (due := self.due) <= now:
            train = self.state.trains[heapq.heappop(self._heap)[1]]
            train.x, train.speed, train.due = train.bound_for, 0.0, None
            self.proceed(train, max(due, train.t))

    def noticed(self, post: str, now: float) -> None:
        """A post has changed: those who wait on it look again."""
        for train in list(self.held[post].values()):
            self.proceed(train, now)

    def proceed(self, train: Train, now: float) -> None:
        self.halt(train, now)
        stalled = self._suffers(Stalled, train)
        train.held = Hold("stalled", train.number) if stalled else None
        if train.homeward and not stalled:
            self._run_home(train, now)
        while train.serial in self.state.trains and not train.homeward:
            mark = self.next_mark(train)
            if train.advancing:
                self._move_by_hand(train, mark, now)
            elif stalled:
                return
            elif train.x < mark.x:
                self._run_toward(train, mark, now)
                return
            if not self.pass_mark(train, mark, now):
                self.held[mark.at.post][train.serial] = train
                return
            train.mark, train.stood = train.mark + 1, False
            train.advancing &= mark.kind not in ("signal", "contact")
            self.trackside.changed = True

    def _suffers(self, fault: type[TrainFault], train: Train) -> bool:
        return bool(self.state.faults) and fault(train.number).words in self.state.faults

    def halt(self, train: Train, now: float) -> None:
        self.held[self.next_mark(train).at.post].pop(train.serial, None)
        train.x, train.t, train.speed, train.due = train.at(now), now, 0.0, None

    def _ahead_of(self, train: Train, now: float) -> Iterator[tuple[Section, Train]]:
        """The trains before it in its sections. Of two at one spot, the first to enter leads."""
        for section, inside in self._company(train):
            for other in inside:
                gap = other.at(now) - train.x
                leads = gap > 0 or (gap == 0 and inside.index(other) < inside.index(train))
                own_engine = other.serial == train.mate and other.kind.startswith("engine")
                if leads and other.direction == train.direction and not own_engine:
                    yield section, other

    def _company(self, train: Train) -> Iterator[tuple[Section, list[Train]]]:
        for section in train.sections:
            yield section, self.occupants[section]
        # Past the last contact a train is in no section, but it is still in the way.
        last = self.courses[train.course][-1]
        if last.at.rear and self.next_mark(train).at is last.at:
            ending = [
                other
                for other in self.state.trains.values()
                if self.next_mark(other) == last and other.kind != "wrong-line"
            ]
            if ending and train.kind != "wrong-line":
                yield (last.at.rear.far, last.at.post, train.direction), [*ending, train]

    def _move_by_hand(self, train: Train, mark: Mark, now: float) -> None:
        for section, other in list(self._ahead_of(train, now)):
            if other.at(now) < mark.x and other.serial not in train.met:
                self.inquiry.record("run-through", section, other, train, now)
        train.x, train.ready = mark.x, 0.0

    def _run_toward(self, train: Train, mark: Mark, now: float) -> None:
        limit, nearest = mark.x, ""
        for _, other in self._ahead_of(train, now):
            if not other.homeward and (short := max(train.x, other.at(now) - GAP)) < limit:
                limit, nearest = short, other.number
        if limit < min(mark.x, train.x + GAP / 4):
            train.held = Hold("behind", train.number, nearest)
            self.stand(train, now + 15)
        else:
            self._leg(train, limit, self._speed(train, mark), now)

    def stand(self, train: Train, until: float) -> None:
        train.bound_for = train.x
        self._schedule(train, until)

    def _run_home(self, train: Train, now: float) -> None:
        platform = self.next_mark(train)
        if train.x > platform.x:
            self._leg(train, platform.x, -platform.at.speed * CAUTION, now)
        else:
            self.come_home(train, now)

    def _speed(self, train: Train, mark: Mark) -> float:
        marks = self.courses[train.course]
        beyond = train.x >= mark.at.signal_at or not mark.at.rear
        last = mark if beyond else next(m for m in marks[train.mark :: -1] if m.at is not mark.at)
        late = self._suffers(Late, train)
        return train.limit or last.at.speed * (CAUTION if train.caution else LATE if late else 1.0)

    def _leg(self, train: Train, to: float, speed: float, now: float) -> None:
        train.bound_for, train.speed = to, speed
        self._schedule(train, now + (to - train.x) / speed)

    def _schedule(self, train: Train, due: float) -> None:
        train.due, self.trackside.changed = due, True
        heapq.heappush(self._heap, (due, train.serial))

    def shift(self, seconds: float) -> None:
        """The clock has jumped, and the trains stay where they were."""
        for train in self.state.trains.values():
            train.t, train.ready = train.t + seconds, train.ready + seconds
            if train.due is not None:
                self._schedule(train, train.due + seconds)

    def enter(self, train: Train, mark: Mark, now: float) -> None:
        """The train passes into the section ahead of a signal."""
        assert mark.at.ahead
        here, far = mark.at.post, mark.at.ahead.far
        wrong = train.kind == "wrong-line"
        section = (far, here, OPPOSITE[train.direction]) if wrong else (here, far, train.direction)
        self.occupy(train, section, now)

    def occupy(self, train: Train, section: Section, now: float) -> None:
        self.inquiry.entering(train, section, now)
        self.place(train, section)

    def place(self, train: Train, section: Section) -> None:
        self.occupants.setdefault(section, []).append(train)
        train.sections += (section,)

    def leave(self, train: Train, keeping: Section | None = None) -> None:
        for section in train.sections:
            if section != keeping:
                self.occupants[section].remove(train)
        train.sections = tuple(section for section in train.sections if section == keeping)

    def clear(self) -> None:
        """Take every train off the line."""
        self.state.trains, self.state.waiting, self.state.arrived = {}, {}, []
        self.occupants, self._heap = {}, []
        self.held = {post: {} for post in self.line.posts}

    def retire(self, train: Train, now: float) -> None:
        self.leave(train)
        position = self.position(train, now)
        position.status, position.held = "arrived", None
        self.state.arrived = [*self.state.arrived[1 - REMEMBERED :], position]
        del self.state.trains[train.serial]
        self.trackside.changed = True

    def position(self, train: Train, now: float) -> Position:
        metres = along(train.direction, 1.0)
        waiting = train.mark == 0 and not train.homeward
        return Position(
            train.number,
            train.direction,
            train.kind,
            km=round(train.at(now) / metres, 4),
            kmh=round(train.speed * 3600 / metres, 2),
            status="running" if train.speed else "waiting" if waiting else "standing",
            sections=train.sections,
            held=train.held,
        )
