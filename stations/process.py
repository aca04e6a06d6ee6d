"""A post as a process: its signal box, joined to a register and to MQTT."""

import secrets

from protocol.clock import Clock
from protocol.line.model import Line, Post
from protocol.messages import (
    ClockMessage,
    Current,
    OtherFormat,
    Presence,
    Pulse,
    Reply,
    Request,
    Track,
    decode,
)
from protocol.topics import HOST, Address, topic
from stations.box import Box
from stations.box.circuit import SILENCE
from stations.party import Locate, Party
from stations.register import Register
from stations.state import State, at_rest

_SETTLING = 1.0  # seconds to wait for the host's word on the wires, if there is a host


class PostProcess(Party):
    """A panel in the same process adds to `listeners`, and calls `command` and `ask_host`."""

    def __init__(self, line: Line, post: Post, register: Register, locate: Locate) -> None:
        from_host = ("clock", "gone", f"track/{post.id}", f"answer/{post.id}")
        topics = [topic(line.name, HOST, leaf) for leaf in from_host]
        topics += [topic(line.name, far, "gone") for far in post.neighbours]
        topics += [topic(line.name, far, "wire", post.id, "+") for far in post.correspondents]
        super().__init__(line, post.id, register, locate, topics)
        state = register.state(State) or at_rest(post, secrets.token_hex(6))
        self.box = Box(line, post, state, register.count, self.life, Clock(register.time, rate=0))
        self.world: ClockMessage | None = None  # None while the host is not heard
        self._world_at = 0.0
        self._settled_at: float | None = None
        self._settled = False

    def command(self, request: Request) -> None:
        self.attend(lambda: self.obey(request))

    def ask_host(self, request: Request) -> None:
        """Call up a train, or set the clock. The reply comes to the listeners."""
        self.publish(request, "ask")

    def tick(self, real: float) -> None:
        self.box.real = real

    def obey(self, request: Request) -> None:
        self.box.hand.ask(request)

    def answered(self, id: str) -> Reply | None:
        return None if self.box.hand.holds(id) else super().answered(id)

    def handle(self, to: Address, payload: bytes) -> None:
        box = self.box
        match to.party == HOST, to.leaf:
            case False, "wire" if self._settled and (to.party, to.rest[-1]) in box.circuits:
                try:
                    box.receive(to.party, to.rest[-1], decode(Current, payload))
                except OtherFormat:
                    box.stranger(to.party, "other-format")
                    raise
            case False, "gone":
                box.gone(to.party, decode(Presence, payload).life)
            case True, "gone" if self.world and decode(Presence, payload).life == self.world.life:
                self.world = None
            case True, "clock":
                self._hear_host(decode(ClockMessage, payload))
            case True, "track":
                box.track(decode(Track, payload))
            case True, "answer":
                self.tell(decode(Reply, payload))

    def _hear_host(self, world: ClockMessage) -> None:
        known = self.world
        if not known or (world.life == known.life and world.sent >= known.sent):
            self.world, self._world_at = world, self.box.real
            self.box.set_world(world)
            self._settle()

    def _settle(self) -> None:
        if not self._settled:
            self._settled = True
            self.box.greet()

    def announce(self) -> None:
        self._settled_at = self._settled_at or self.box.real + _SETTLING
        if self._settled:
            self.box.greet()
        self.flush()
        self.publish(self.box.readings(), "state", retain=True)

    def disconnected(self) -> None:
        self.world = None
        self.attend(self.box.gone)

    def beat(self) -> None:
        if self.box.real - self._world_at > SILENCE:
            self.world = None
        if self._settled:
            self.box.listen()
            self.box.beat()
        elif self._settled_at and self.box.real >= self._settled_at:
            self.box.clock = Clock(self.box.now, self.box.real)  # no host: time passes by itself
            self._settle()

    def flush(self) -> float:
        box = self.box
        ready = box.poll()
        if ready.store or ready.answers:
            self.register.commit(box.state, box.now, ready.entries, ready.answers)
        for far, circuit, current in ready.currents if self._settled else ():
            self.publish(current, "wire", far, circuit)
        if ready.store:
            self.publish(box.readings(), "state", retain=True)
        for leaf, messages in (
            ("register", ready.entries),
            ("bell", ready.strokes),
            ("reply", ready.replies),
        ):
            for message in messages:
                self.publish(message, leaf)
        return box.due

    def presence(self) -> Presence:
        return Presence(self.life, rev=self.box.rev, time=self.box.now)

    def pulse(self) -> Pulse:
        return self.box.pulse()
