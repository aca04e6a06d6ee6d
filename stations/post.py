"""A post as a node: the rules, with its circuits, its crank and its automatic keeper."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from typing import Literal

from protocol.clock import LATEST, Clock
from protocol.commands.base import TrainEvent
from protocol.commands.block import Open
from protocol.commands.internal import DeviceReport, Internal, SensorsLost, ShowState, TrainWaits
from protocol.entries import Stranger
from protocol.errors import BadInput
from protocol.line.model import Line, Post
from protocol.messages import (
    ClockMessage,
    Current,
    Junk,
    OtherFormat,
    Presence,
    Pulse,
    Reply,
    Request,
    Sighting,
    Track,
    TrackEvent,
)
from protocol.node import SILENCE, Disk, Event, Node
from protocol.parsers import post_parser
from protocol.readings import Readings
from protocol.spelling import Spelt
from protocol.topics import HOST, Topic
from stations.circuits import Circuits
from stations.citations import dated
from stations.inputs import FromTrack, Input, RealTrains, Start
from stations.invariants import check_change
from stations.jobs import Job, Jobs
from stations.keeper.duties import intentions
from stations.readings import Snapshot
from stations.state import State
from stations.step import step

REACTION = 2.0  # line seconds that the automatic keeper takes over each act


@dataclass(slots=True)
class _Host:
    word: ClockMessage | None = None  # its last, while it is heard
    heard_at: float = 0.0  # by the stopwatch
    rev: int = 0


class PostNode(Node):
    state: State

    def __init__(
        self,
        line: Line,
        post: Post,
        state: State,
        life: str,
        disk: Disk,
        stopwatch: Callable[[], float],
    ) -> None:
        super().__init__(line, post.id, life, disk, stopwatch)
        self.post, self.state, self.rev = post, state, 0
        self.circuits = Circuits(self)
        self.jobs = Jobs(self, self.circuits, self.remember)
        self.wake: float | None = None  # the line time at which the automatic keeper looks up
        self._host = _Host()
        self._warnings: dict[str, Spelt] = {}  # by the post or device that each is about
        self._looked_at = self._shown = -1
        self.busy = False  # a crank turns or a bell rings
        self.apply(Start())

    @property
    def subscriptions(self) -> list[Topic]:
        post = self.post
        return [
            *(Topic(HOST, leaf) for leaf in ("clock", "gone")),
            *(Topic(HOST, leaf, (post.id,)) for leaf in ("track", "answer")),
            *(Topic(far, "gone") for far in post.neighbours),
            *(Topic(far, "wire", (post.id, "+")) for far in post.correspondents),
        ]

    def apply(self, event: Input, by: Literal["keeper", "auto"] = "keeper") -> None:
        now, before, circuits = self.now, self.state, self.circuits
        done = step(self.post, before, event, now, self.life)
        after = done.state
        # Comparing `seq` and `ends` first spares most steps the comparison of the whole state.
        if done.notes or after.seq != before.seq or after.ends != before.ends or after != before:
            check_change(before, after)
            self.state, self.changed, self.rev = after, True, self.rev + 1
            for name in done.notable:
                circuits.notable[name] = None
            if after.register != before.register:
                circuits.repeat()
        for entry, article, by_keeper in done.notes:
            self.write(now, entry, dated(self.post, article), by if by_keeper else "line")
        for window in dict.fromkeys(done.wires) if done.wires else ():
            circuits.send(circuits.wires[window])
        for far in dict.fromkeys(done.mail) if done.mail else ():
            circuits.send(circuits.mail[far])

    def answered(self, id: str) -> Reply | None:
        return None if self.jobs.holds(id) else super().answered(id)

    def obey(self, request: Request, internal: Internal | None) -> None:
        sensed = internal if request.id.startswith(self.life) else None  # by its own sensors
        match sensed:
            case TrainWaits(signal) if signal in self.post.instruments:
                self._suppose_a_train(signal)
            case SensorsLost(signal) if signal in self.post.instruments:
                self.write(self.now, sensed)
                self.rev += 1
            case DeviceReport(item, name, condition):
                self._withdraw(device := f"{item} {name}")
                self._warn(device, sensed)
                if condition == "sound":
                    self._withdraw(device)
            case _ if isinstance(internal, ShowState):
                self._shown = -1
            case _:
                self.jobs.ask(request)

    def take(self, topic: Topic, message: object) -> None:
        match message:
            case Current() | OtherFormat() if topic.leaf == "wire" and self.circuits.open:
                self._hear_post(topic, message)
            case Presence(life) if topic.party != HOST:
                self.circuits.gone(topic.party, life)
            case Presence(life) if self._host.word and self._host.word.life == life:
                self._host.word = None
            case ClockMessage():
                self._hear_host(message)
            case Track():
                self._hear_track(message)

    def _hear_post(self, topic: Topic, message: Current | OtherFormat) -> None:
        if not (circuit := self.circuits.all.get((topic.party, topic.rest[-1]))):
            return
        if isinstance(message, OtherFormat):
            self._warn(topic.party, Stranger("other-format", topic.party))
        elif message.line != self.line.fingerprint:
            self._warn(topic.party, Stranger("other-line", topic.party))
        elif self.circuits.receive(circuit, message) and self._warnings:
            self._withdraw(topic.party)

    def _hear_host(self, word: ClockMessage) -> None:
        last = self._host.word
        if last and (word.life != last.life or word.sent < last.sent):
            return
        self._host = _Host(word, self.stopwatch(), word.rev)
        reached = self.now if self.now < LATEST else 0.0  # line time never goes back
        self.set_clock(Clock(word.time, self.real, word.rate), reached)
        if word.real_trains != self.state.real_trains:
            self.apply(RealTrains(word.real_trains))
        if word.faults != self.circuits.faults.lying:
            self.circuits.lay(word.faults)
        if self.name in word.unshown:
            self._shown = -1
        self.circuits.open_up()

    def _hear_track(self, message: Track) -> None:
        if message.line != self.line.fingerprint:
            self._warn(HOST, Stranger("other-line", HOST))
        elif message.hail == self.life:
            arrivals = [FromTrack(message.world, e, self._checked(e)) for e in message.events]
            self._withdraw(HOST)
            for arrival in arrivals:
                epoch = self.state.epoch
                self.apply(arrival)
                if self.state.epoch != epoch:
                    self.jobs.let_go()
                    self.circuits.greet()
                    self.circuits.repeat()

    def _checked(self, event: TrackEvent) -> TrainEvent | None:
        """Its treadle or contact, if it is one. Raises `Junk` for apparatus that is not here."""
        post = self.post
        if event.sighting:
            if event.sighting.signal in (post.frame.signals if post.frame else post.instruments):
                return None
        elif not event.strike:
            return None
        with suppress(BadInput):
            struck = post_parser(self.line, post).parse(event.strike or ())
            if isinstance(struck, TrainEvent):
                return struck
        raise Junk("no such apparatus here")

    def _warn(self, about: str, warning: Spelt) -> None:
        """It is written down once, and shown until it is withdrawn."""
        if about not in self._warnings:
            self._warnings[about], self.rev = warning, self.rev + 1
            self.write(self.now, warning)

    def _withdraw(self, about: str) -> None:
        self.rev += bool(self._warnings.pop(about, None))

    def react(self, event: Event) -> None:
        if event is Event.CONNECTED:
            self._shown = -1
            self.circuits.connected()
        elif event is Event.DISCONNECTED:
            self._host.word = None
            self.circuits.gone()
        else:
            if self.stopwatch() - self._host.heard_at > SILENCE:
                self._host.word = None
            self.circuits.beat()
            if self.circuits.waited_out:
                self.set_clock(Clock(self.now, self.real))  # no host: time passes by itself
                self.circuits.open_up()

    def work(self) -> tuple[float, bool]:
        jobs, circuits = self.jobs, self.circuits
        due = circuits.work()
        if self.wake is not None and self.wake <= self.now and not jobs.queue:
            self._keep()
        if (next_turn := jobs.work()) < due:
            due = next_turn
        if circuits.notable:
            circuits.send_tallies()
        if self.rev != self._shown:
            self._shown = self.rev
            self.publish(self.snapshot(), "state")
        self.busy = due < inf
        if not jobs.queue:
            if self.rev != self._looked_at and self.state.auto:
                self._looked_at, soon = self.rev, self.now + REACTION
                if self.wake is None or soon < self.wake:
                    self.wake = soon
            if self.wake is not None and (looks_up := self.clock.when(self.wake)) < due:
                due = looks_up
        return due, circuits.needs_beat()

    def _keep(self) -> None:
        now, self.wake = self.now, None
        for duty in intentions(self.post, self.state):
            if duty.at <= now:
                self.jobs.queue.append(Job(duty.command, None))
                self.wake, self._looked_at = None, -1
                return
            self.wake = duty.at if self.wake is None else min(self.wake, duty.at)

    def _suppose_a_train(self, signal: str) -> None:
        train = TrackEvent(1, sighting=Sighting(signal, "", 0, "ordinary", "standing"))
        supposed = step(self.post, self.state, FromTrack("supposed", train), self.now).state
        due = (duty.command for duty in intentions(self.post, supposed) if duty.at <= self.now)
        if next(due, None) == Open(signal) and not self.jobs.queue:
            self.jobs.queue.append(Job(Open(signal), None))

    def snapshot(self) -> Snapshot:
        extras = (self.entries, self.jobs.by_hand, tuple(self._warnings.values()))
        return Snapshot(self.post, self.state, self.life, self.rev, extras)

    def readings(self) -> Readings:
        return self.snapshot().whole

    def presence(self) -> Presence:
        return replace(super().presence(), rev=self.rev)

    def pulse(self) -> Pulse:
        pulse, circuits = (
            Pulse(self.life, self.rev, self._host.rev, self.busy, self.wake),
            self.circuits,
        )
        for (far, name), circuit in circuits.all.items():
            pulse.sent[f"{far} {name}"] = circuit.sent
            pulse.received[f"{far} {name}"] = circuit.received
        for window in circuits.faults.noise.keys() - circuits.faults.cut:
            # A noisy wire loses messages for good; what settles is the counter.
            end, circuit = self.state.ends[window], circuits.wires[window]
            pulse.sent[f"{circuit.far} {circuit.name} turns"] = end.turns + 1
            pulse.received[f"{circuit.far} {circuit.name} turns"] = end.heard + end.live
        return pulse
