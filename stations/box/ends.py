"""A post's ends of its circuits: steps the core with what arrives, and sends what it asks for."""

from typing import Literal

from protocol.clock import Clock
from protocol.line.model import Line, Post
from protocol.messages import Current, Entry, Ring, Stroke
from stations.block.paperwork import mail
from stations.block.tally import tallies
from stations.block.wire import counters
from stations.box.circuit import MAIL, SILENCE, Circuit
from stations.box.ready import Ready
from stations.box.ringing import Ringing
from stations.box.wiring import Wiring
from stations.inputs import Bell, Dead, Delivered, Heard, Input
from stations.state import State
from stations.step import step

MAIL_BEATS = 5  # a lost tally only delays a train, so it is repeated less often than a wire


class Ends:
    """Does no I/O and reads no clock: the driver sets `real` before each call."""

    def __init__(self, line: Line, post: Post, state: State, entries: int, life: str) -> None:
        self.line, self.post, self.state, self.life = line, post, state, life
        self.entries = entries
        self.rev = self._beats = 0
        self._notable = False
        self.real = 0.0
        self.clock = Clock()
        self.reached = 0.0  # line time never goes back: it waits, or the host catches up
        self.ready = Ready()
        self.wiring = Wiring(post)
        self.wires = {n: Circuit(w.far, w.direction, n) for n, w in post.windows.items()}
        self.circuits = {(c.far, c.name): c for c in self.wires.values()}
        self.circuits |= {(far, MAIL): Circuit(far, MAIL, "") for far in post.correspondents}
        self.bells = {window: Ringing() for window in post.windows}
        self.ringings = {window: Ringing() for window in post.windows}  # those sent
        self.strangers: dict[str, str] = {}  # neighbours that cannot be worked with, and why

    @property
    def now(self) -> float:
        return max(self.reached, self.clock.read(self.real))

    def apply(self, event: Input, by: Literal["keeper", "auto"] = "keeper") -> None:
        now = self.now
        done = step(self.post, self.state, event, now)
        if done.notes or done.state != self.state:
            self.state, self.ready.store = done.state, True
            self.rev += 1
            self._notable |= done.notable
        for words, article, by_keeper in done.notes:
            self.note(words, article, by if by_keeper else "line")
        for window in dict.fromkeys(done.wires):
            self.send(self.wires[window])
        for far in dict.fromkeys(done.mail):
            self.send(self.circuits[far, MAIL])

    def send_news(self) -> None:
        """Send each tally that has changed."""
        for far in self.post.correspondents if self._notable else ():
            circuit = self.circuits[far, MAIL]
            if tallies(self.post, self.state, far) != circuit.told:
                self.send(circuit)
        self._notable = False

    def note(
        self, words: tuple[str, ...], article: str, by: Literal["keeper", "auto", "line"] = "line"
    ) -> None:
        self.entries += 1
        self.ready.entries.append(Entry(self.entries, self.now, by, words, article))

    def send(self, circuit: Circuit, ring: Ring | None = None, heartbeat: bool = False) -> None:
        circuit.sent += not heartbeat
        message = Current(self.line.fingerprint, self.life, circuit.hail, circuit.sent, self.real)
        if circuit.window:
            message.counters, message.ring = counters(self.post, self.state, circuit.window), ring
        else:
            message.mail = mail(self.post, self.state, circuit.far)
            circuit.told = message.mail.tallies
        self.ready.currents.append((circuit.far, circuit.name, message))

    def receive(self, far: str, name: str, message: Current) -> None:
        circuit = self.circuits[far, name]
        if message.line != self.line.fingerprint:
            self.stranger(far, "other-line")
            return
        changed, circuit.hail = circuit.hail != message.life, message.life
        if changed or message.hail != self.life:
            self.send(circuit)
        if message.hail != self.life:
            return  # meant for an earlier life of this post, or for an earlier run
        if circuit.window and message.life != circuit.life:
            self.lose(circuit)
            self.bells[circuit.window] = Ringing()
        fresh = circuit.fresh(message, self.real)
        if fresh:
            self.acquainted(far)
        if fresh and message.mail and not circuit.window:
            self.apply(Delivered(far, message.mail))
        elif fresh and circuit.window and circuit.window not in self.wiring.cut:
            circuit.heard_at = self.real
            if self.wiring.carry(circuit.window, message, self.real, self.clock.rate):
                self.arrive(circuit.window, message)

    def arrive(self, window: str, message: Current) -> None:
        """A message has come through the wiring."""
        circuit, end, news = self.wires[window], self.state.ends[window], message.counters
        if circuit.heard_at is None or message.life != circuit.life or not news:
            return
        # Most messages are heartbeats that say nothing new.
        if not end.live or news != circuit.news:
            circuit.news = news
            self.apply(Heard(window, news))
        audible = self.state.ends[window].live and window not in self.wiring.dead_bells
        if message.ring and audible:
            self._hear_bell(window, message.ring)

    def _hear_bell(self, window: str, ring: Ring) -> None:
        bell = self.bells[window]
        if self.state.switched_out:
            self._pass_bell(window, ring)
            return
        if ring.number > bell.number:
            self.end_bell(window)
        new = bell.hear(ring, self.real)
        self.ready.strokes += [Stroke(window, at) for at in new]
        if ring.done and ring.number == bell.number:
            self.end_bell(window)
        elif new and not self.state.ends[window].flap_down:
            self.apply(Bell(window))

    def _pass_bell(self, window: str, ring: Ring) -> None:
        plan, bell = self.post.instruments[self.post.windows[window].instrument], self.bells[window]
        other = plan.rear if self.post.windows[window].entry else plan.ahead
        if other and ring.number >= bell.number and self.state.ends[other.name].live:
            onward = self.ringings[other.name]
            onward.number += ring.number > bell.number
            bell.number = ring.number
            self.send(self.wires[other.name], Ring(onward.number, ring.times, ring.done))

    def end_bell(self, window: str) -> None:
        bell = self.bells[window]
        if bell.ends is not None:
            bell.ends = None
            self.apply(Bell(window, bell.code))

    def stranger(self, far: str, cause: str) -> None:
        """A neighbour speaks another format or of another line. Said once, not at each message."""
        if far not in self.strangers:
            self.strangers[far] = cause
            self.note((cause, far), "")
            self.rev, self.ready.store = self.rev + 1, True

    def acquainted(self, far: str) -> None:
        if self.strangers.pop(far, ""):
            self.rev, self.ready.store = self.rev + 1, True

    def lose(self, circuit: Circuit) -> None:
        circuit.heard_at = None
        if circuit.window and self.state.ends[circuit.window].live:
            self.apply(Dead(circuit.window))

    def gone(self, far: str | None = None, life: str | None = None) -> None:
        """One life of a neighbour has ended; without arguments, the broker is lost."""
        for circuit in self.wires.values():
            if far is None or (circuit.far, circuit.life) == (far, life):
                self.lose(circuit)

    def greet(self, only: Circuit | None = None) -> None:
        """Hail afresh. The far end answers at once, whichever of the two came first."""
        for circuit in [only] if only else self.circuits.values():
            circuit.hail = ""
            self.send(circuit)

    def beat(self) -> None:
        """Say again what may have been lost."""
        self._beats += 1
        for circuit in self.circuits.values():
            tray = self.state.trays.get(circuit.far)
            if circuit.window or (tray and tray.unanswered) or self._beats % MAIL_BEATS == 0:
                self.send(circuit, heartbeat=True)

    def listen(self) -> None:
        """Find the wires that have fallen silent."""
        for circuit in self.wires.values():
            if circuit.heard_at is not None and self.real - circuit.heard_at > SILENCE:
                self.lose(circuit)
