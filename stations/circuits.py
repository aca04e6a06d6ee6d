"""A post's circuits to the others: what may be believed of each message, and what is sent."""

from collections.abc import Callable
from math import inf
from typing import Literal, Protocol

from protocol.clock import Clock
from protocol.grammar import Words
from protocol.line.model import Line, Post
from protocol.messages import Current, Rhythm, Stroke
from protocol.node import SILENCE
from stations.block.tally import readers, tally_for
from stations.block.telegraph import mail
from stations.block.wire import counters
from stations.freshness import MAIL, Circuit
from stations.handles import Side
from stations.inputs import Bell, Dead, Delivered, Heard, Input
from stations.ringing import Ringing
from stations.state import State
from stations.wire_faults import WireFaults

MAIL_BEATS = 5  # a lost tally only delays a train, so it is repeated less often than a wire
_SETTLING = 1.0  # real seconds to wait for the host's word on the wires, if there is a host
_REPEATS = 2  # beats that make good whatever was lost while the wires were changing


class Owner(Protocol):
    """What the circuits and the crank need of their post."""

    line: Line
    post: Post
    life: str
    state: State
    rev: int  # grows whenever its readings change
    clock: Clock
    real: float

    @property
    def stopwatch(self) -> Callable[[], float]: ...

    def apply(self, event: Input, by: Literal["keeper", "auto"] = "keeper") -> None: ...
    def publish(self, message: object, leaf: str, *rest: str) -> None: ...
    def publish_last(self, message: object, leaf: str, *rest: str) -> None: ...


class Circuits:
    def __init__(self, owner: Owner) -> None:
        self._owner, post = owner, owner.post
        self.open = False  # nothing passes until the host has said which wires are cut
        self.faults = WireFaults(post)
        self.wires = {n: Circuit(w.far, w.direction, n) for n, w in post.windows.items()}
        self.mail = {far: Circuit(far, MAIL, "") for far in post.correspondents}
        self.all = {(c.far, c.name): c for c in (*self.wires.values(), *self.mail.values())}
        self.bells = {window: Ringing() for window in post.windows}
        self.ringings = {window: Ringing() for window in post.windows}  # those sent
        self.notable: dict[str, None] = {}  # instruments whose tally may have changed, in order
        self._opens_at: float | None = None
        self._beats = self._repeats = 0
        self._timing = False  # a bell may be ringing, or a message delayed

    def connected(self) -> None:
        self._opens_at = self._opens_at or self._owner.real + _SETTLING
        self.greet()

    @property
    def waited_out(self) -> bool:
        """No host has spoken in time."""
        return not self.open and self._opens_at is not None and self._owner.real >= self._opens_at

    def open_up(self) -> None:
        if not self.open:
            self.open = True
            self.repeat()
            self.greet()

    def repeat(self) -> None:
        self._repeats = _REPEATS

    def send(self, circuit: Circuit, ring: Rhythm | None = None, heartbeat: bool = False) -> None:
        if not self.open:
            return
        owner = self._owner
        circuit.sent += not heartbeat
        message = Current(
            owner.line.fingerprint, owner.life, circuit.hail, circuit.sent, owner.real
        )
        if circuit.window:
            message.counters, message.ring = counters(owner.post, owner.state, circuit.window), ring
        else:
            message.mail = mail(owner.post, owner.state, circuit.far)
            circuit.told = message.mail.tallies
        owner.publish(message, "wire", circuit.far, circuit.name)

    def send_tallies(self) -> None:
        """Those that have changed."""
        instruments, self.notable = self.notable, {}
        for name in instruments:
            s = Side(self._owner.post, self._owner.state, name)
            for far in readers(s.post, name):
                if tally_for(s, far) not in self.mail[far].told:
                    self.send(self.mail[far])

    def receive(self, circuit: Circuit, message: Current) -> bool:
        """Returns whether the message was fresh."""
        owner, window = self._owner, circuit.window
        if circuit.outlived(message):
            return False
        changed, circuit.hail = circuit.hail != message.life, message.life
        if changed or message.hail != owner.life:
            self.send(circuit)
        if message.hail != owner.life:
            return False  # meant for an earlier life of this post, or for an earlier run
        if window and message.life != circuit.life:
            self._end_bell(window)  # or its flap would stay down, with no code to answer
            self.lose(circuit)
            self.bells[window] = Ringing()
        if not circuit.fresh(message, owner.real):
            return False
        if message.mail and not window:
            owner.apply(Delivered(circuit.far, message.mail))
        elif window and window not in self.faults.cut:
            circuit.heard_at = owner.stopwatch()
            if self.faults.carry(window, message, owner.real, owner.clock.rate):
                self._arrive(window, message)
            else:
                self._timing = True
        return True

    def _arrive(self, window: str, message: Current) -> None:
        """A message has come through whatever faults the wire has."""
        owner, circuit, news = self._owner, self.wires[window], message.counters
        if circuit.heard_at is None or message.life != circuit.life or not news:
            return
        # Most messages are heartbeats that say nothing new.
        if not owner.state.ends[window].live or news != circuit.news:
            circuit.news = news
            owner.apply(Heard(window, news))
        if message.ring and owner.state.ends[window].live and window not in self.faults.dead_bells:
            (self._pass_bell if owner.state.switched_out else self._hear_bell)(window, message.ring)

    def _hear_bell(self, window: str, ring: Rhythm) -> None:
        owner, bell = self._owner, self.bells[window]
        if ring.number > bell.number:
            self._end_bell(window)
        new, self._timing = bell.hear(ring, owner.real), True
        for at in new:
            owner.publish_last(Stroke(window, at), "bell")
        if ring.done and ring.number == bell.number:
            self._end_bell(window)
        elif new and not owner.state.ends[window].flap_down:
            owner.apply(Bell(window))

    def _pass_bell(self, window: str, ring: Rhythm) -> None:
        post, bell = self._owner.post, self.bells[window]
        at = post.instruments[post.windows[window].instrument]
        other = at.rear if post.windows[window].entry else at.ahead
        if other and ring.number >= bell.number and self._owner.state.ends[other.name].live:
            onward = self.ringings[other.name]
            onward.number += ring.number > bell.number
            bell.number = ring.number
            self.send(self.wires[other.name], Rhythm(onward.number, ring.times, ring.done))

    def _end_bell(self, window: str) -> None:
        bell = self.bells[window]
        if bell.ends is not None:
            bell.ends = None
            self._owner.apply(Bell(window, bell.code))

    def work(self) -> float:
        """Do what real time has made due. Returns when more will be."""
        if not self._timing:
            return inf
        real, due = self._owner.real, inf
        if self.faults.due is not None:
            for window, message in self.faults.late(real):
                self._arrive(window, message)
            due = self.faults.due or inf
        for window, bell in self.bells.items():
            if bell.ends is not None:
                if bell.ends <= real:
                    self._end_bell(window)
                else:
                    due = min(due, bell.ends)
        self._timing = due < inf
        return due

    def lay(self, lying: tuple[Words, ...]) -> None:
        """Take the host's list of faults."""
        cut, impaired = self.faults.cut, self.faults.impaired
        for window, message in self.faults.lay(lying):
            self._arrive(window, message)
        for window, circuit in self.wires.items():
            if window in self.faults.cut:
                self.lose(circuit)
            elif window in cut:
                self.greet(circuit)
        if impaired - self.faults.impaired:
            self.repeat()

    def lose(self, circuit: Circuit) -> None:
        circuit.heard_at = None
        if circuit.window and self._owner.state.ends[circuit.window].live:
            self._owner.apply(Dead(circuit.window))

    def gone(self, far: str | None = None, life: str | None = None) -> None:
        """One life of a neighbour has ended; without arguments, the broker is lost."""
        for circuit in self.wires.values():
            if far is None or (circuit.far, circuit.life) == (far, life):
                self.lose(circuit)

    def greet(self, only: Circuit | None = None) -> None:
        """Hail afresh. The far end answers at once, whichever of the two came first."""
        for circuit in [only] if only else self.all.values():
            circuit.hail = ""
            self.send(circuit)

    def beat(self) -> None:
        """Find the wires that have fallen silent, and say again what may have been lost."""
        self._beats, self._repeats = self._beats + 1, max(0, self._repeats - 1)
        for circuit in self.all.values():
            heard, tray = circuit.heard_at, self._owner.state.trays.get(circuit.far)
            if heard is not None and self._owner.stopwatch() - heard > SILENCE:
                self.lose(circuit)
            if circuit.window or (tray and tray.unanswered) or self._beats % MAIL_BEATS == 0:
                self.send(circuit, heartbeat=True)

    def needs_beat(self) -> bool:
        """The wires have just changed, or a noisy one may have lost this end's last word."""
        for window in self.faults.noise:
            circuit, end = self.wires[window], self._owner.state.ends[window]
            echoed = end.live and circuit.news and circuit.news.echo_turns == end.turns
            if circuit.heard_at is not None and window not in self.faults.held and not echoed:
                return True
        return self._repeats > 0
