"""A signal box: the core with its circuits, crank and automatic keeper, still without I/O.

A driver sets `real`, hands over what has arrived, calls `poll` and acts on the `Ready` it gets.
It calls `poll` again at `due`.
"""

from math import inf

from protocol.clock import LATEST, Clock
from protocol.line.model import Line, Post
from protocol.messages import ClockMessage, Junk, Pulse, Track, TrackEvent
from protocol.readings import Readings
from protocol.topics import HOST
from stations.box.ends import Ends
from stations.box.hand import Hand, Job
from stations.box.ready import Ready
from stations.inputs import FromTrack, RealTrains, Start
from stations.keeper.duties import intentions
from stations.readings import readings
from stations.state import State

REACTION = 2.0  # line seconds that the automatic keeper takes over each act


class Box(Ends):
    def __init__(
        self, line: Line, post: Post, state: State, entries: int, life: str, clock: Clock
    ) -> None:
        super().__init__(line, post, state, entries, life)
        self.clock, self.real = clock, clock.real
        self.hand = Hand(self)
        self.world = 0  # the revision of the host's last word
        self.wake: float | None = None  # when the automatic keeper next looks up
        self._looked_at, self._cranking = -1, False
        self.apply(Start())

    def set_world(self, world: ClockMessage) -> None:
        self.reached = self.now if self.now < LATEST else 0.0
        self.clock, self.world = Clock(world.time, self.real, world.rate), world.rev
        if world.real_trains != self.state.real_trains:
            self.apply(RealTrains(world.real_trains))
        cut = self.wiring.cut
        for window, message in self.wiring.lay(world.faults):
            self.arrive(window, message)
        for window, circuit in self.wires.items():
            if window in self.wiring.cut:
                self.lose(circuit)
            elif window in cut:
                self.greet(circuit)

    def track(self, message: Track) -> None:
        if message.line != self.line.fingerprint:
            self.stranger(HOST, "other-line")
        elif message.hail == self.life:
            if not all(map(self._ours, message.events)):
                raise Junk("no such apparatus here")
            self.acquainted(HOST)
            for event in message.events:
                epoch = self.state.epoch
                self.apply(FromTrack(message.world, event))
                if self.state.epoch != epoch:
                    self.hand.let_go()
                    self.greet()

    def _ours(self, event: TrackEvent) -> bool:
        post = self.post
        if event.reset:
            return True
        if event.strike and event.strike[0] == "contact":
            return event.strike[1] in post.contacts
        signals = post.frame.signals if post.frame else post.instruments
        if event.sighting:
            return event.sighting.signal in signals
        return bool(event.strike and (found := signals.get(event.strike[1])) and found.treadle)

    def poll(self) -> Ready:
        for window, message in self.wiring.late(self.real):
            self.arrive(window, message)
        for window, bell in self.bells.items():
            if bell.ends is not None and bell.ends <= self.real:
                self.end_bell(window)
        if self.wake is not None and not self.hand.jobs and self.wake <= self.now:
            self._keep()
        self.hand.work()
        self.send_news()
        if self.hand.by_hand != self._cranking:
            self._cranking, self.rev, self.ready.store = self.hand.by_hand, self.rev + 1, True
        if self.rev != self._looked_at and self.state.auto and not self.hand.jobs:
            self._looked_at = self.rev
            self.wake = min(inf if self.wake is None else self.wake, self.now + REACTION)
        ready, self.ready = self.ready, Ready()
        return ready

    def _keep(self) -> None:
        now, meant = self.now, intentions(self.post, self.state)
        duty = next((duty for duty in meant if duty.at <= now), None)
        self.wake = min((duty.at for duty in meant), default=None)
        if duty:
            self.hand.jobs.append(Job(duty.command, None))
            self.wake, self._looked_at = None, -1

    @property
    def busy_until(self) -> float | None:
        """The real time of the next thing that happens whatever the line clock does."""
        times = [bell.ends for bell in self.bells.values() if bell.ends is not None]
        times += [r.ends for r in self.ringings.values() if r.by_hand and r.ends is not None]
        if self.hand.jobs:
            times.append(self.hand.jobs[0].due)
        if (late := self.wiring.due) is not None:
            times.append(late)
        return min(times, default=None)

    @property
    def due(self) -> float:
        busy = self.busy_until
        wake = inf if self.wake is None or self.hand.jobs else self.clock.when(self.wake)
        return wake if busy is None else min(busy, wake)

    def readings(self) -> Readings:
        found = readings(self.post, self.state)
        found.life, found.rev, found.entries = self.life, self.rev, self.entries
        found.cranking = self._cranking
        found.warnings += [(cause, far) for far, cause in self.strangers.items()]
        return found

    def pulse(self) -> Pulse:
        pulse = Pulse(self.life, self.rev, self.world, self.busy_until is not None, self.wake)
        for (far, name), circuit in self.circuits.items():
            pulse.sent[f"{far} {name}"] = circuit.sent
            pulse.received[f"{far} {name}"] = circuit.received
        for window in self.wiring.noise.keys() - self.wiring.cut:
            # A noisy wire loses messages for good; what settles is the counter.
            end, circuit = self.state.ends[window], self.wires[window]
            pulse.sent[f"{circuit.far} {circuit.name} turns"] = end.turns + 1
            pulse.received[f"{circuit.far} {circuit.name} turns"] = end.heard + end.live
        return pulse
