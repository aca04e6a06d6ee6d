"""The host as a node: the line clock, the trains and the faults."""

from collections.abc import Callable, Sequence
from math import inf

from blockline.host import bookings, faults
from blockline.host.pace import brisk_speed
from blockline.host.state import Booking, HostState, Train
from blockline.host.traffic.driving import Driving
from blockline.host.traffic.trackside import Trackside
from blockline.i18n import say
from blockline.live.liveness import Liveness
from protocol.clock import LATEST, Clock
from protocol.commands import host as commands
from protocol.commands.base import HostCommand, OpenToPosts
from protocol.commands.internal import Internal, ResetLine, SetTime
from protocol.entries import Endangered, LineReset
from protocol.errors import Refused, Trouble
from protocol.faults import Change, TrainFault
from protocol.line.model import Line
from protocol.messages import ClockMessage, Hold, Presence, Pulse, Reply, Request, Track, Trains
from protocol.node import Disk, Event, Node
from protocol.parsers import host_parser
from protocol.readings import Lineside, Readings
from protocol.spelling import Spelt
from protocol.topics import HOST, Topic
from stations.readings import Snapshot

MOST_SHOWN = 200  # so that the `trains` message stays within its limit


class HostNode(Node):
    state: HostState

    def __init__(
        self,
        line: Line,
        state: HostState,
        life: str,
        disk: Disk,
        stopwatch: Callable[[], float],
        timetable: Sequence[Booking] = (),
        real: float = 0.0,
    ) -> None:
        super().__init__(line, HOST, life, disk, stopwatch)
        self.advance(real)
        self.state, self.liveness = state, Liveness(line, stopwatch)
        self.trackside = Trackside(state, self._look)
        self.traffic = Driving(line, state, self.trackside, self._note)
        self.real_trains = False
        self.shows_trains = True  # a simulator that has no reader for them saves the work
        self._timetable = bookings.Timetable(timetable, state)
        self._hurry = 1.0  # the speed that a brisk clock has risen to
        self._lives: dict[str, str] = {}
        self._held: tuple[Hold, ...] = ()
        self._astir: tuple[str, ...] = ()
        self._restart_clock(state.time)

    @property
    def subscriptions(self) -> list[Topic]:
        return [*Liveness.TOPICS, Topic("+", "ask")]

    @property
    def wake(self) -> float:
        """The line time of the next thing that a train will do."""
        return min(self.traffic.due, self._timetable.due)

    @property
    def _speed(self) -> float:
        return max(self.state.speed, self._hurry if self.state.brisk else 1.0)

    def _look(self, post: str) -> Lineside | None:
        return shown.lineside if (shown := self.liveness.shown(post)) else None

    def _note(self, time: float, entry: Spelt) -> None:
        self.write(time, entry)
        self._announce |= isinstance(entry, Endangered)

    def _restart_clock(self, time: float | None = None) -> None:
        rate = 0.0 if self.state.paused else self._speed
        self.set_clock(Clock(self.now if time is None else time, self.real, rate))
        self.state.rev += 1
        self._announce = self.changed = True

    def obey(self, request: Request, internal: Internal | None) -> None:
        match internal:
            case SetTime(time) if time.replace(".", "", 1).isdecimal() and float(time) < LATEST:
                self._restart_clock(max(self.now, float(time)))
                self.publish_last(Reply(True, request.id), "reply")
            case ResetLine(life) if life == self.life:
                self.reset()
                self.remember(reply := Reply(True, request.id, str(LineReset())))
                self.publish_last(reply, "reply")
            case _:
                self.publish_last(self._ask(request, HostCommand), "reply")

    def _ask(self, request: Request, allowed: type[HostCommand]) -> Reply:
        reply = Reply(True, request.id or None)
        try:
            command = host_parser(self.line).parse(tuple(request.command.split()))
            if not isinstance(command, allowed):
                raise Refused(say("instructor-only"), "instructor-only")
            reply.command = str(self.do(command))
            self.remember(reply)
        except Trouble as trouble:
            reply.ok, reply.code, reply.article = False, trouble.code, trouble.article
            reply.message = trouble.text(request.lang)
        return reply

    def do(self, command: HostCommand) -> HostCommand:
        """Returns it as it was done. A test gives it one of every type."""
        state, now = self.state, self.now
        self.traffic.run(now)
        match command:
            case commands.CallTrain(direction, kind):
                return self.do(
                    commands.BookTrain(bookings.free_number(state, direction), direction, kind)
                )
            case commands.BookTrain(number, direction, kind):
                self._book(Booking(number, direction, now, kind or "ordinary"))
                return command
            case commands.Advance(number):
                self._running(number).advancing = self.changed = True
                self.traffic.proceed(self._running(number), now)
                return command
            case commands.CancelTrain(number):
                self.traffic.cancel(self._waiting(number), now)
                self.write(now, command)
            case commands.Acknowledge():
                if not state.unacknowledged:
                    raise Refused(say("no-incident"), "no-incident")
                state.unacknowledged = ()
                self.write(now, command)
            case commands.SetSpeed(speed):
                state.speed = float(speed)
            case commands.Pause() | commands.Run():
                state.paused = isinstance(command, commands.Pause)
            case commands.SetPace(pace):
                state.brisk = pace == "brisk"
            case Change(fault):
                faults.change(state, command)
                self.write(now, command)
                for train in list(state.trains.values()):
                    if isinstance(fault, TrainFault) and fault.train == train.number:
                        self.traffic.proceed(train, now)
            case _:
                raise TypeError(command)
        self._restart_clock()
        return command

    def _book(self, booking: Booking) -> None:
        bookings.check_kind(self.line, booking.direction, booking.kind)
        if self.real_trains:
            raise Refused(say("real-trains"), "real-trains")
        bookings.check_room(self.state, booking)
        self.traffic.book(booking, booking.departs)

    def _running(self, number: str) -> Train:
        for train in self.state.trains.values():
            if train.number == number:
                return train
        raise Refused(say("no-such-train", train=number), "no-such-train")

    def _waiting(self, number: str) -> Train:
        queued = (train for queue in self.state.waiting.values() for train in queue)
        if train := next((train for train in queued if train.number == number), None):
            return train
        train = self._running(number)
        if train.mark or train.homeward:
            raise Refused(say("train-has-left", train=number), "train-has-left")
        # A post of the first release would drop the word, and every track event after it.
        post = self.traffic.next_mark(train).at.post
        if not ((view := self._look(post)) and view.takes_empty):
            raise Refused(say("cannot-cancel", post=self.line.posts[post].name), "cannot-cancel")
        return train

    def reset(self, stored: Sequence[int] = ()) -> None:
        """The trains are gone in the same commit that first tells a post to free its sections.

        `stored` are the epochs of posts that are not running.
        """
        state = self.state
        self.traffic.clear()
        state.faults, state.incidents, state.unacknowledged, self._held = (), 0, (), ()
        # A post heeds only a higher epoch than its own, and this host's register may be a new one.
        taken = [view.epoch for view in map(self._look, self.line.posts) if view]
        state.epoch = max(max(state.epoch, *taken, *stored, 0) + 1, int(self.now))
        for post in self.line.posts:
            self.trackside.reset(post, state.epoch)
        self.write(self.now, LineReset())
        self._restart_clock()

    def take(self, topic: Topic, message: object) -> None:
        post = topic.party
        if isinstance(message, (Snapshot, Readings)):
            self.liveness.take_state(post, message)
            self.idle = not (
                post in self.state.pending or self.traffic.held[post] or self.state.brisk
            )
        elif post == HOST:
            return
        elif isinstance(message, Request):
            reply = self.answered(message.id) or self._ask(message, OpenToPosts)
            self.publish_last(reply, "answer", post)
        elif isinstance(message, Presence):
            self.liveness.take_presence(topic, message)
            if topic.leaf == "presence":
                self._meet(post, message)
        if post in self.state.pending or self.traffic.held[post]:
            self._look_again(post)
        if self.state.brisk:
            self._keep_pace()

    def _meet(self, post: str, presence: Presence) -> None:
        """A post that has just come needs the time, and whatever happened while it was away."""
        if self.now + 10 + self.clock.rate < presence.time < LATEST:
            # The posts' clocks ran on while the host was away. The trains did not.
            self.traffic.shift(presence.time - self.now)
            self._restart_clock(presence.time)
        if self._lives.get(post) != presence.life:
            self._lives[post], self._announce = presence.life, True
            self.trackside.to_send[post] = None

    def _look_again(self, post: str) -> None:
        self.traffic.run(self.now)
        view, known = self.trackside.view(post), self.state.registers
        if view and view.register != known.get(post):
            for train in self.traffic.held[post].values() if post in known else ():
                train.stood = False  # a post with a new register has not seen it
            known[post], self.changed = view.register, True
        self.traffic.noticed(post, self.now)

    def _live_posts(self) -> dict[str, Readings]:
        return {post: found for post in self.line.posts if (found := self.liveness.live(post))}

    def _keep_pace(self) -> None:
        trains = bool(self.state.trains) or self.wake < inf
        speed = brisk_speed(list(self._live_posts().values()), self.now, trains)
        if speed != self._hurry:
            self._hurry = speed
            self._restart_clock()

    def react(self, event: Event) -> None:
        self._announce = True
        if event is Event.CONNECTED:
            self._lives.clear()
        elif event is Event.DISCONNECTED:
            self.liveness.forget()
        else:
            if self.state.brisk:
                self._keep_pace()
            self.changed |= bool(self.state.trains) and not self.state.paused
            self.trackside.to_send |= dict.fromkeys(self.state.pending)
            if self.shows_trains:
                self._survey()

    def _survey(self) -> None:
        """What only the host can tell a keeper: which trains stand, and whose turn it is."""
        self._held = tuple(train.held for train in self.state.every_train() if train.held)[:8]
        posts, now = self._live_posts().items(), self.now
        due = {post: min(max(d.at, now) for d in r.duties) for post, r in posts if r.duties}
        self._astir = tuple(sorted(due, key=due.__getitem__))

    def work(self) -> tuple[float, bool]:
        state, trackside, now = self.state, self.trackside, self.now
        if self.wake <= now:
            for booking in self._timetable.until(now):
                self.traffic.run(booking.departs)
                self.traffic.book(booking, max(booking.departs, state.time))
            self.traffic.run(now)
        state.time = now
        self.changed |= trackside.changed or bool(trackside.to_send)
        if self._announce:
            self.publish(self.clock_message(), "clock")
        for post in trackside.to_send:
            if post in self._lives and post in state.pending:
                self.publish(self.track(post, self._lives[post]), "track", post)
        if self.shows_trains and (self.changed or self._announce):
            self.publish(self.trains(), "trains")
        trackside.to_send, trackside.changed, self._announce = {}, False, False
        return self.clock.when(self.wake), False

    def track(self, post: str, life: str) -> Track:
        events = tuple(self.state.pending.get(post, ())[:64])
        return Track(self.line.fingerprint, self.state.world, life, events)

    def clock_message(self) -> ClockMessage:
        state = self.state
        return ClockMessage(
            life=self.life,
            sent=self.real,
            rev=state.rev,
            time=self.now,
            speed=self._speed,
            paused=state.paused,
            brisk=state.brisk,
            set_speed=state.speed,
            real_trains=self.real_trains,
            faults=state.faults,
            incidents=state.unacknowledged,
            held=self._held,
            astir=self._astir,
            trains_out=len(state.trains),
            unshown=tuple(p for p in self.line.posts if self.liveness.lacks(p)),
        )

    def trains(self) -> Trains:
        now, state = self.now, self.state
        out = [self.traffic.position(train, now) for train in state.every_train()[:MOST_SHOWN]]
        return Trains(now, (*state.arrived, *out), state.incidents)

    def pulse(self) -> Pulse:
        self.publish(self.trains(), "trains")
        self.publish(self.clock_message(), "clock")
        wake = self.wake
        pulse = Pulse(self.life, self.entries, self.state.rev, False, None if wake == inf else wake)
        for post in self.line.posts:
            if (shown := self.liveness.shown(post)) and post not in self.state.pending:
                pulse.received[f"{post} {shown.life}"] = shown.rev
        return pulse
