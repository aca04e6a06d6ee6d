"""A whole line in one process on virtual time: the same boxes and host, and a queue for MQTT."""

import heapq
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from math import inf

from blockline.host.rules import Host
from blockline.host.state import Booking, HostState
from protocol.clock import MORNING, Clock
from protocol.line.model import Line
from protocol.messages import Entry, Reply, Request
from protocol.readings import Lineside
from protocol.topics import BROKER, HOST
from stations.box import Box
from stations.readings import lineside
from stations.state import at_rest

_BEAT = ""  # a timer like those of the posts, under a name that none can have


class Simulation:
    def __init__(
        self,
        line: Line,
        timetable: Sequence[Booking] = (),
        start: float = MORNING,
        paused: bool = False,
    ) -> None:
        self.line, self.real, self.connected = line, 0.0, True
        self.registers: dict[str, list[Entry]] = {name: [] for name in (HOST, *line.posts)}
        self.states = {id: at_rest(post, f"register-{id}") for id, post in line.posts.items()}
        self.boxes: dict[str, Box] = {}
        self._doomed: set[str] = set()
        self.replies: list[Reply] = []
        self.listeners: list[Callable[[str, Entry], None]] = []  # told of each post's entries
        self._flight: deque[tuple[str, Callable[[], None]]] = deque()
        self._timers: list[tuple[float, str]] = []
        self._due: dict[str, float] = {}
        self._lives = 0
        state = HostState("simulation", start, paused=paused)
        self.host = Host(line, state, 0, HOST, 0.0, self._look, timetable)
        for post in line.posts:
            self.start(post)

    def _look(self, post: str) -> Lineside | None:
        box = self.boxes.get(post)
        return lineside(box.post, box.state) if box and self.connected else None

    @property
    def now(self) -> float:
        return self.host.clock.read(self.real)

    def start(self, name: str) -> None:
        self._doomed.discard(name)
        if name == BROKER and not self.connected:
            self.connected = True
            for post in self.boxes:
                self._join(post)
        elif name in self.line.posts and name not in self.boxes:
            self._lives += 1
            clock, count = Clock(self.now, self.real), len(self.registers[name])
            self.boxes[name] = Box(
                self.line, self.line.posts[name], self.states[name], count, f"l{self._lives}", clock
            )
            self._join(name)
        self._drain()

    def _join(self, post: str) -> None:
        box = self.boxes[post]
        box.real = self.host.real = self.real
        if self.connected:
            box.set_world(self.host.world())
            box.greet()
            self._flight.append((post, partial(box.track, self.host.track(post, box.life))))
            self._flight.append((HOST, partial(self.host.noticed, post)))
        self._poll(post)

    def kill(self, name: str) -> None:
        self._kill(name)
        self._drain()

    def doom(self, post: str) -> None:
        """The post will die between its next commit and the sending that should follow."""
        self._doomed.add(post)

    def _kill(self, name: str) -> None:
        if name == BROKER:
            self.connected = False
            self._flight.clear()
            self._flight.extend((post, box.gone) for post, box in self.boxes.items())
        elif dead := self.boxes.pop(name, None):
            self._doomed.discard(name)
            self._flight.append((HOST, partial(self.host.noticed, name)))
            for far in dead.post.neighbours:
                if far in self.boxes:
                    self._flight.append((far, partial(self.boxes[far].gone, name, dead.life)))

    def send(self, party: str, command: str | Request) -> None:
        """Give a command, and let no time pass."""
        request = Request(command) if isinstance(command, str) else command
        if party == HOST:
            self._flight.append((HOST, lambda: self.replies.append(self.host.ask(request))))
        elif party in self.boxes:
            self._flight.append((party, partial(self.boxes[party].hand.ask, request)))
        self._drain()

    def ask(self, party: str, command: str | Request) -> Reply:
        """Give a command, and wait for its last turn."""
        self.replies.clear()
        self.send(party, command)
        while not self.replies and self._tick(inf):
            pass
        return self.replies.pop()

    def reset(self) -> None:
        self._flight.append((HOST, self.host.reset))
        self._drain()

    def set_time(self, time: float) -> None:
        self._flight.append((HOST, partial(self.host.set_clock, time)))
        self._drain()

    def run(self, until: float) -> None:
        """Let the clock run to a line time."""
        real = self.host.clock.when(until)
        while self._tick(real):
            pass
        self.real = max(self.real, real) if real < inf else self.real

    def settle(self) -> None:
        """With the clock paused, let all that is under way arrive."""
        while self._tick(self.real + 60):
            pass

    def _tick(self, limit: float) -> bool:
        while self._timers and self._timers[0][0] <= limit:
            due, name = heapq.heappop(self._timers)
            if self._due.get(name) == due:
                del self._due[name]
                self.real = max(self.real, due)
                if name == _BEAT:
                    self._repeat_lost()
                else:
                    self._flight.append((name, _nothing))
                self._drain()
                return True
        return False

    def _wake(self, name: str, due: float) -> None:
        if self._due.get(name, inf) != due:
            self._due[name] = due
            if due < inf:
                heapq.heappush(self._timers, (due, name))

    def _drain(self) -> None:
        while self._flight:
            name, arrive = self._flight.popleft()
            party = self.host if name == HOST else self.boxes.get(name)
            if party:
                party.real = self.real
                arrive()
                self._poll_host() if name == HOST else self._poll(name)

    def _poll(self, post: str) -> None:
        box = self.boxes[post]
        ready = box.poll()
        if ready.store:
            self.states[post] = box.state
            self.registers[post] += ready.entries
            for listener, entry in product(self.listeners, ready.entries):
                listener(post, entry)
            if post in self._doomed:
                self._kill(post)
                return
        self.replies += ready.replies
        self._wake(post, box.due)
        if not self.connected:
            return
        for far, circuit, message in ready.currents:
            if other := self.boxes.get(far):
                self._flight.append((far, partial(other.receive, post, circuit, message)))
        if box.wiring.noise and ready.currents and _BEAT not in self._due:
            self._wake(_BEAT, self.real + 1)
        if ready.store and (post in self.host.state.pending or self.host.traffic.held[post]):
            self._flight.append((HOST, partial(self.host.noticed, post)))

    def _poll_host(self) -> None:
        host = self.host
        ready = host.poll()
        self.registers[HOST] += ready.entries
        self._wake(HOST, host.due)
        if not self.connected:
            return
        if ready.world:
            world = host.world()
            self._flight.extend((p, partial(box.set_world, world)) for p, box in self.boxes.items())
            self._wake(_BEAT, self._due.get(_BEAT, self.real + 1))
        for post in ready.tracks:
            if box := self.boxes.get(post):
                self._flight.append((post, partial(box.track, host.track(post, box.life))))

    def _repeat_lost(self) -> None:
        """Heartbeats, sent only where one would tell something new."""
        for post, box in self.boxes.items() if self.connected else ():
            for name, window in box.post.windows.items():
                far = self.boxes.get(window.far)
                if not far or name in box.wiring.cut:
                    continue
                far_name = far.post.wires[post, window.direction].name
                here, there = box.state.ends[name], far.state.ends[far_name]
                behind = there.heard != here.turns or not there.live
                if behind and far_name not in far.wiring.held:
                    self._flight.append((post, box.beat))
                    break


def _nothing() -> None:
    """Nothing has arrived; the party is only polled."""
