"""The host as a process: its clock and trains, joined to a register and to MQTT."""

from collections.abc import Sequence
from math import inf

from blockline.host.pace import brisk_speed
from blockline.host.rules import Host
from blockline.host.state import Booking, HostState
from blockline.live.liveness import Liveness
from protocol.clock import LATEST
from protocol.commands import OPEN_TO_POSTS
from protocol.line.model import Line
from protocol.messages import ClockMessage, Presence, Pulse, Reply, Request, decode_request
from protocol.readings import Lineside
from protocol.topics import HOST, Address, topic
from stations.party import Locate, Party
from stations.register import Register


class HostProcess(Party):
    def __init__(
        self, line: Line, register: Register, locate: Locate, timetable: Sequence[Booking] = ()
    ) -> None:
        self.liveness = Liveness(line)
        topics = [*self.liveness.topics, topic(line.name, "+", "ask")]
        super().__init__(line, HOST, register, locate, topics)
        state = register.state(HostState) or HostState.new()
        if timetable and not register.count:
            state.time = max(0.0, min(booking.departs for booking in timetable) - 30)
        self.host = Host(line, state, register.count, self.life, 0.0, self._look, timetable)
        self._answers: dict[str, Reply] = {}
        self._replies: list[tuple[Reply, tuple[str, ...]]] = []
        self._lives: dict[str, str] = {}

    def _look(self, post: str) -> Lineside | None:
        readings = self.liveness.live(post)
        return readings.lineside if readings else None

    def tick(self, real: float) -> None:
        self.host.real = real

    def obey(self, request: Request) -> None:
        match request.command.split() if request.id else ():
            case ["time", time] if time.replace(".", "", 1).isdecimal() and float(time) < LATEST:
                self.host.set_clock(max(self.host.now, float(time)))  # drills step a paused clock
                self._replies.append((Reply(True, request.id), ("reply",)))
            case ["reset", life] if life == self.life:
                self.host.reset()
                self._answer(Reply(True, request.id, "reset"), "reply")
            case _:
                self._answer(self.host.ask(request), "reply")

    def _answer(self, reply: Reply, *leaves: str) -> None:
        self._replies.append((reply, leaves))
        if reply.id and reply.ok:
            self._answers[reply.id] = reply

    def handle(self, to: Address, payload: bytes) -> None:
        post = to.party
        if post not in self.line.posts:
            return
        if to.leaf == "ask":
            request = decode_request(payload)
            reply = self.answered(request.id) or self.host.ask(request, only=OPEN_TO_POSTS)
            self._answer(reply, "answer", post)
            return
        message = self.liveness.take(to, payload)
        if to.leaf == "presence" and isinstance(message, Presence):
            self._meet(post, message)
        self.host.noticed(post)
        self._keep_pace()

    def _meet(self, post: str, presence: Presence) -> None:
        """A post that has just come needs the time, and whatever happened while it was away."""
        if self.host.now + 10 + self.host.clock.rate < presence.time < LATEST:
            self.host.catch_up(presence.time)
        if self._lives.get(post) != presence.life:
            self._lives[post] = presence.life
            self.host.ready.world = True
            self.host.trackside.to_send[post] = None

    def _keep_pace(self) -> None:
        host = self.host
        if host.state.brisk:
            posts = [found for post in self.line.posts if (found := self.liveness.live(post))]
            speed = brisk_speed(posts, host.now, bool(host.state.trains) or host.wake < inf)
            if speed != host.hurry:
                host.hurry = speed
                host.set_clock()

    def announce(self) -> None:
        self._lives.clear()
        self.host.ready.world = True

    def disconnected(self) -> None:
        self.liveness.forget()

    def beat(self) -> None:
        host = self.host
        self._keep_pace()
        host.ready.world = True
        host.ready.store |= bool(host.state.trains) and not host.state.paused
        host.trackside.to_send |= dict.fromkeys(host.state.pending)

    def flush(self) -> float:
        host = self.host
        ready = host.poll()
        if ready.store or self._answers:
            self.register.commit(host.state, host.now, ready.entries, self._answers)
        if ready.world:
            self.publish(self._world(), "clock")
        for post in ready.tracks:
            if post in self._lives and post in host.state.pending:
                self.publish(host.track(post, self._lives[post]), "track", post)
        if ready.store or ready.world:
            self.publish(host.trains(), "trains")
        for entry in ready.entries:
            self.publish(entry, "register")
        for reply, leaves in self._replies:
            self.publish(reply, *leaves)
        self._answers, self._replies = {}, []
        return host.due

    def _world(self) -> ClockMessage:
        """With what only the host can tell a keeper: who else is waiting, and for whom."""
        world, now = self.host.world(), self.host.now
        world.held = tuple(train.held for train in self.host.trains().trains if train.held)[:8]
        live = ((post, self.liveness.live(post)) for post in self.line.posts)
        due = {p: min(max(d.at, now) for d in r.duties) for p, r in live if r and r.duties}
        world.astir = tuple(sorted(due, key=due.__getitem__))
        world.trains_out = len(self.host.state.trains)
        return world

    def presence(self) -> Presence:
        return Presence(self.life, time=self.host.now)

    def pulse(self) -> Pulse:
        self.publish(self.host.trains(), "trains")
        self.publish(self._world(), "clock")
        pulse = self.host.pulse()
        for post in self.line.posts:
            readings = self.liveness.live(post)
            if readings and post not in self.host.state.pending:
                pulse.received[f"{post} {readings.life}"] = readings.rev
        return pulse
