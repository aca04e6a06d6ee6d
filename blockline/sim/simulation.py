"""A whole line in one process: the same nodes as the real one, on a queue and virtual time."""

import heapq
from collections import deque
from collections.abc import Callable, Sequence
from math import inf

from blockline.host.node import HostNode
from blockline.host.state import Booking, HostState
from blockline.sim.disk import Died, MemoryDisk
from blockline.sim.routes import Routes
from protocol.clock import MORNING
from protocol.commands.internal import Internal, ResetLine, SetTime
from protocol.faults import Change, Doomed, Lay, ProcessFault
from protocol.line.model import Line
from protocol.messages import Presence, Reply, Request, encode, restore
from protocol.node import Event, Net, Node, turn
from protocol.parsers import Addressed
from protocol.spelling import Spelt
from protocol.topics import BROKER, HOST, Topic
from stations.post import PostNode
from stations.state import State, at_rest

_BEAT = ""  # a timer like those of the nodes, under a name that none can have
_INSTANT = 1e-3  # seconds: timers this close together differ only by rounding


class Simulation:
    def __init__(
        self,
        line: Line,
        timetable: Sequence[Booking] = (),
        start: float = MORNING,
        paused: bool = False,
    ) -> None:
        self.line, self.real, self.connected = line, 0.0, True
        self.net: Net = self  # an orderly queue, until another is put in front of it
        self.disks = {HOST: MemoryDisk(HostState("simulation", start, paused=paused), start)}
        self.disks |= {
            n: MemoryDisk(at_rest(p, f"register-{n}"), start) for n, p in line.posts.items()
        }
        self.registers = {name: disk.entries for name, disk in self.disks.items()}
        self.nodes: dict[str, Node] = {}  # those that are alive
        self.posts: dict[str, PostNode] = {}
        self.replies: list[Reply] = []
        self.due: dict[str, float] = {}  # the real time of each timer
        self._timetable = timetable
        self.routes = Routes()
        self._flight: deque[tuple[Node, Topic, object]] = deque()
        self._timers: list[tuple[float, str]] = []
        self._errands: dict[str, Callable[[], None]] = {}
        self._names, self._beats, self._beat_until = 0, 0.0, 0.0
        for name in self.disks:
            self.start(name)

    def _name(self, kind: str) -> str:
        self._names += 1
        return f"{kind}#{self._names}"

    def _stopwatch(self) -> float:
        """Beats are skipped while they would tell nothing, so silence is counted in beats."""
        return self._beats

    @property
    def now(self) -> float:
        return self.host.clock.read(self.real)

    def stored(self, post: str) -> State:
        state = self.disks[post].state
        assert isinstance(state, State)
        return state

    def start(self, name: str) -> None:
        if name == BROKER:
            if not self.connected:
                self.connected = True
                self._notify(Event.CONNECTED, *self.nodes.values())
            return
        self.disks[name].doomed = False
        if name not in self.nodes:
            self.nodes[name] = node = self._born(name)
            self.routes.subscribe(node)
            self._notify(Event.CONNECTED if self.connected else Event.DISCONNECTED, node)

    def _born(self, name: str) -> Node:
        """From the bytes that a register would hold, and with nothing else of its last life."""
        line, disk, life = self.line, self.disks[name], self._name("life")
        if name == HOST:
            state = restore(HostState, encode(disk.state))
            self.host = HostNode(
                line, state, life, disk, self._stopwatch, self._timetable, self.real
            )
            self.host.shows_trains = False
            return self.host
        stored = restore(State, encode(disk.state))
        self.posts[name] = PostNode(line, line.posts[name], stored, life, disk, self._stopwatch)
        return self.posts[name]

    def kill(self, name: str) -> None:
        if name == BROKER:
            self.connected = False
            self._notify(Event.DISCONNECTED, *self.nodes.values())
        else:
            self._bury(name)
            self._drain()

    def _bury(self, name: str) -> None:
        if dead := self.nodes.pop(name, None):
            self.posts.pop(name, None)
            self.disks[name].doomed = False
            self.net.publish(Topic(name, "gone"), Presence(dead.life))

    def give(self, order: Addressed) -> None:
        """Any command, or a fault of a process."""
        party, command = order
        if not (isinstance(command, Change) and isinstance(command.fault, ProcessFault)):
            self.send(party, command)
        elif not isinstance(command, Lay):
            self.start(command.fault.name)
        elif isinstance(command.fault, Doomed):
            self.disks[command.fault.name].doomed = True
        else:
            self.kill(command.fault.name)

    def send(self, party: str, command: Spelt | str | Request) -> None:
        """Give a command at the node itself, broker or no broker, and let no time pass."""
        id = self._name("request") if isinstance(command, Internal) else ""
        request = command if isinstance(command, Request) else Request(str(command), id)
        if party == HOST and party not in self.nodes:
            self.start(HOST)  # an instructor would wait for it
        self.deliver(party, Topic(party, "command"), request)

    def deliver(self, party: str, topic: Topic, message: object) -> None:
        if node := self.nodes.get(party):
            self._flight.append((node, topic, message))
        self._drain()

    def ask(self, party: str, command: Spelt | str | Request) -> Reply:
        """Give a command, and wait for its last turn."""
        self.replies.clear()
        self.send(party, command)
        while not self.replies and self._tick(inf):
            pass
        return self.replies.pop()

    def reset(self) -> None:
        self.ask(HOST, ResetLine(self.host.life))

    def set_time(self, time: float) -> None:
        self.ask(HOST, SetTime(repr(float(time))))

    def run(self, until: float) -> None:
        """Let the clock run to a line time."""
        while self._tick(real := self.host.clock.when(until)):
            pass
        self.real = max(self.real, real) if real < inf else self.real
        self.host.advance(self.real)

    def elapse(self, seconds: float) -> float:
        """Let real time pass. Returns how long it is until something more may be due."""
        real = self.real + seconds
        while self._tick(real):
            pass
        self.real = real
        self.host.advance(real)
        return self._timers[0][0] - real if self._timers else inf

    def next_instant(self, until: float) -> bool:
        """Do all that falls due next, if that is before a line time."""
        if not self._tick(self.host.clock.when(until)):
            return False
        limit = self.real + _INSTANT
        while self._tick(limit):
            pass
        return True

    def settle(self) -> None:
        """With the clock paused, let all that is under way arrive."""
        limit = self.real + 600
        while self._tick(limit):
            pass

    def after(self, seconds: float, errand: Callable[[], None]) -> None:
        self._errands[name := self._name("errand")] = errand
        self._set_timer(name, self.real + seconds)

    def keep_beating(self, seconds: float) -> None:
        """Something has been lost, of which no node knows."""
        self._beat_until = max(self._beat_until, self.real + seconds)
        self._beat_soon()

    def publish(self, topic: Topic, message: object) -> None:
        if self.connected:
            for name in self.routes[topic]:
                if node := self.nodes.get(name):
                    self._flight.append((node, topic, message))
        if type(message) is Reply and topic.leaf == "reply":
            self.replies.append(message)

    def _notify(self, event: Event, *nodes: Node) -> None:
        for node in nodes:
            node.notice(event, self.real)
            self._turn(node)
        self._drain()

    def _drain(self) -> None:
        flight, nodes = self._flight, self.nodes
        while flight:
            node, topic, message = flight.popleft()
            if nodes.get(node.name) is node:
                node.receive(topic, message, self.real)
                if not node.idle:
                    self._turn(node)

    def _turn(self, node: Node) -> None:
        try:
            ready = turn(node, self.disks[node.name], self.net, self.real)
        except Died:
            self._bury(node.name)
            return
        if self.due.get(node.name, inf) != ready.wake:
            self._set_timer(node.name, ready.wake)
        if ready.repeat:
            self._beat_soon()

    def _beat_soon(self) -> None:
        if self.connected and _BEAT not in self.due:
            self._set_timer(_BEAT, self.real + 1)

    def _set_timer(self, name: str, due: float) -> None:
        self.due[name] = due
        if due < inf:
            heapq.heappush(self._timers, (due, name))

    def _tick(self, limit: float) -> bool:
        while self._timers and self._timers[0][0] <= limit:
            due, name = heapq.heappop(self._timers)
            if self.due.get(name) != due:
                continue
            del self.due[name]
            if due > self.real:
                self.real = due
            if name == _BEAT:
                self._beats += 1
                self._notify(Event.BEAT, *self.nodes.values())
                if self.real < self._beat_until:
                    self._beat_soon()
            elif node := self.nodes.get(name):
                self._turn(node)
                self._drain()
            elif errand := self._errands.pop(name, None):
                errand()
            return True
        return False
