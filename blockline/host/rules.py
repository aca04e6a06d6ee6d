"""The host without its I/O. It is driven like a signal box: set `real`, hand over, `poll`."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf

from blockline.host import faults
from blockline.host.state import Booking, HostState, Train
from blockline.host.traffic import incidents
from blockline.host.traffic.course import course_name, courses
from blockline.host.traffic.driving import Driving
from blockline.host.traffic.trackside import Look, Trackside
from blockline.i18n import say
from protocol.clock import Clock
from protocol.commands import host_grammar
from protocol.errors import BadInput, Refused, Trouble
from protocol.grammar import Words
from protocol.line.model import Direction, Line
from protocol.messages import ClockMessage, Entry, Pulse, Reply, Request, Track, Trains

MOST_WAITING = 100  # trains called up and not yet away, each way
MOST_SHOWN = MOST_FAULTS = 200  # so that the `trains` and `clock` messages stay within their limit


@dataclass(slots=True)
class Ready:
    store: bool = False
    entries: list[Entry] = field(default_factory=list)
    world: bool = False
    tracks: Sequence[str] = ()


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


class Host:
    def __init__(
        self,
        line: Line,
        state: HostState,
        entries: int,
        life: str,
        real: float,
        look: Look,
        timetable: Sequence[Booking] = (),
    ) -> None:
        self.line, self.state, self.entries, self.life, self.real = line, state, entries, life, real
        self.trackside = Trackside(state, look)
        self.traffic = Driving(line, state, self.trackside, self.note)
        self.ready = Ready(store=True)
        self.real_trains = False
        self.hurry = 1.0  # the speed that a brisk clock has risen to
        self.clock = Clock(state.time, real, 0.0)
        self.set_clock()
        self._timetable = sorted(timetable, key=lambda booking: booking.departs)
        self._next = bisect_right(self._timetable, state.booked, key=lambda b: b.departs)

    @property
    def now(self) -> float:
        return self.clock.read(self.real)

    @property
    def speed(self) -> float:
        return max(self.state.speed, self.hurry if self.state.brisk else 1.0)

    def note(self, time: float, *words: str) -> None:
        self.entries += 1
        self.ready.entries.append(Entry(self.entries, time, "line", words))
        self.ready.world |= words[0] in incidents.INCIDENTS

    def set_clock(self, time: float | None = None) -> None:
        rate = 0.0 if self.state.paused else self.speed
        self.clock = Clock(self.now if time is None else time, self.real, rate)
        self.state.rev += 1
        self.ready.world = self.ready.store = True

    def catch_up(self, time: float) -> None:
        """The posts' clocks ran on while the host was away. The trains did not."""
        self.traffic.shift(time - self.now)
        self.set_clock(time)

    def ask(self, request: Request, only: Sequence[str] | None = None) -> Reply:
        reply = Reply(True, request.id or None)
        try:
            words = host_grammar(self.line).read(request.command.split())
            if only is not None and words[0] not in only:
                raise Refused(say("instructor-only"), "instructor-only")
            self.traffic.run(self.now)
            reply.command = " ".join(self._do(words))
            self.ready.store = True
        except Trouble as trouble:
            reply.ok, reply.code, reply.article = False, trouble.code, trouble.article
            reply.message = trouble.text(request.lang)
        return reply

    def _do(self, words: Words) -> Words:
        state, now = self.state, self.now
        match words:
            case ("call", direction, *kind):
                return self._do(("train", self._free_number(direction), direction, *kind))
            case ("train", number, "even" | "odd" as direction, *kind):
                self._book(number, direction, kind[0] if kind else "ordinary")
                return words
            case ("advance", _, number):
                self._running(number).advancing = True
                self.traffic.proceed(self._running(number), now)
                return words
            case ("acknowledge",):
                if not state.unacknowledged:
                    raise Refused(say("no-incident"), "no-incident")
                state.unacknowledged = ()
                self.note(now, *words)
            case ("speed", speed):
                state.speed = float(speed)
            case ("pause" | "run" as verb,):
                state.paused = verb == "pause"
            case ("pace", pace):
                state.brisk = pace == "brisk"
            case _:
                lying = faults.lay(state.faults, words, state.rev)
                if len(lying) > MOST_FAULTS:
                    raise Refused(say("too-many-faults", most=MOST_FAULTS), "too-many-faults")
                state.faults = lying
                self.note(now, *words)
                for train in list(state.trains.values()):
                    if words[1:3] == ("train", train.number):
                        self.traffic.proceed(train, now)
        self.set_clock()
        return words

    def reset(self) -> None:
        """The trains are gone in the same commit that first tells a post to free its sections."""
        state = self.state
        self.traffic.clear()
        state.faults, state.incidents, state.unacknowledged = (), 0, ()
        # Line time never goes back, so it orders the resets even of a host that lost its register.
        state.epoch = max(state.epoch + 1, int(self.now))
        for post in self.line.posts:
            self.trackside.reset(post, state.epoch)
        self.note(self.now, "reset")
        self.set_clock()

    def every_train(self) -> list[Train]:
        return [*self.state.trains.values(), *(t for q in self.state.waiting.values() for t in q)]

    def _free_number(self, direction: str) -> str:
        taken = {t.number for t in self.every_train()} | {p.train for p in self.state.arrived}
        numbers = map(str, range(11 if direction == "odd" else 12, 10_000, 2))
        return next(number for number in numbers if number not in taken)

    def _book(self, number: str, direction: Direction, kind: str) -> None:
        check_kind(self.line, direction, kind)
        if self.real_trains:
            raise Refused(say("real-trains"), "real-trains")
        if any(train.number == number for train in self.every_train()):
            raise Refused(say("train-exists", train=number), "train-exists")
        if len(self.state.waiting.get(course_name(direction, kind), ())) >= MOST_WAITING:
            raise Refused(say("too-many-trains", most=MOST_WAITING), "too-many-trains")
        self.traffic.book(Booking(number, direction, self.now, kind), self.now)

    def _running(self, number: str) -> Train:
        for train in self.state.trains.values():
            if train.number == number:
                return train
        raise Refused(say("no-such-train", train=number), "no-such-train")

    def noticed(self, post: str) -> None:
        if post in self.state.pending or self.traffic.held[post]:
            self.traffic.run(self.now)
            view, known = self.trackside.view(post), self.state.registers
            if view and view.register != known.get(post):
                for train in self.traffic.held[post].values() if post in known else ():
                    train.stood = False  # a post with a new register has not seen it
                known[post], self.ready.store = view.register, True
            self.traffic.noticed(post, self.now)

    def poll(self) -> Ready:
        now = self.now
        while self._departs <= now:
            booking = self._timetable[self._next]
            self.traffic.run(booking.departs)
            self.traffic.book(booking, max(booking.departs, self.state.time))
            self._next, self.state.booked = self._next + 1, booking.departs
        self.traffic.run(now)
        ready, self.ready, self.state.time = self.ready, Ready(), now
        ready.tracks, self.trackside.to_send = list(self.trackside.to_send), {}
        ready.store |= self.trackside.changed or bool(ready.entries or ready.tracks)
        self.trackside.changed = False
        return ready

    @property
    def _departs(self) -> float:
        return self._timetable[self._next].departs if self._next < len(self._timetable) else inf

    @property
    def wake(self) -> float:
        return min(self.traffic.due, self._departs)

    @property
    def due(self) -> float:
        return self.clock.when(self.wake)

    def track(self, post: str, life: str) -> Track:
        return Track(
            self.line.fingerprint,
            self.state.world,
            life,
            tuple(self.state.pending.get(post, ())[:64]),
        )

    def world(self) -> ClockMessage:
        state = self.state
        return ClockMessage(
            life=self.life,
            sent=self.real,
            rev=state.rev,
            time=self.now,
            speed=self.speed,
            paused=state.paused,
            brisk=state.brisk,
            set_speed=state.speed,
            real_trains=self.real_trains,
            faults=state.faults,
            incidents=state.unacknowledged,
        )

    def trains(self) -> Trains:
        now = self.now
        out = [self.traffic.position(train, now) for train in self.every_train()[:MOST_SHOWN]]
        return Trains(now, (*self.state.arrived, *out), self.state.incidents)

    def pulse(self) -> Pulse:
        wake = self.wake
        return Pulse(self.life, self.entries, self.state.rev, False, None if wake == inf else wake)
