"""A whole line in one process: the same nodes as the real one, on a queue and virtual time."""

import heapq
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from math import inf

from blockline.host.node import HostNode
from blockline.host.state import Booking, HostState
from protocol.clock import MORNING
from protocol.commands.internal import Internal, ResetLine, SetTime
from protocol.faults import Change, Doomed, Lay, ProcessFault
from protocol.line.model import Line
from protocol.messages import Entry, Presence, Reply, Request
from protocol.node import Event, Node, turn
from protocol.parsers import Addressed
from protocol.spelling import Spelt
from protocol.topics import BROKER, HOST, Topic
from stations.post import PostNode
from stations.state import State, at_rest

_BEAT = ""  # a timer like those of the nodes, under a name that none can have


class _Died(Exception):
    pass


class MemoryDisk:
    def __init__(self, state: object, time: float) -> None:
        self.state, self.time, self.count = state, time, 0
        self.entries: list[Entry] = []
        self.listeners: list[Callable[[Entry], None]] = []
        self.doomed = False  # its node dies after the next commit, before it can send
        self._answers: dict[str, Reply] = {}

    def commit(
        self, state: object, time: float, entries: Sequence[Entry], answers: Mapping[str, Reply]
    ) -> None:
        self.state, self.time, self.count = state, time, self.count + len(entries)
        self._answers.update(answers)
        for entry in entries:
            self.entries.append(entry)
            for listener in self.listeners:
                listener(entry)
        if self.doomed:
            raise _Died

    def answer(self, id: str) -> Reply | None:
        return self._answers.get(id)


class Simulation:
    def __init__(
        self,
        line: Line,
        timetable: Sequence[Booking] = (),
        start: float = MORNING,
        paused: bool = False,
    ) -> None:
        self.line, self.real, self.connected = line, 0.0, True
        state = HostState("simulation", start, paused=paused)
        self.disks = {HOST: MemoryDisk(state, start)}
        self.disks |= {
            n: MemoryDisk(at_rest(p, f"register-{n}"), start) for n, p in line.posts.items()
        }
        self.registers = {name: disk.entries for name, disk in self.disks.items()}
        self.posts: dict[str, PostNode] = {}
        self.replies: list[Reply] = []
        self._nodes: dict[str, Node] = {}
        self._routes: dict[Topic, list[Node]] = {}
        self._flight: deque[tuple[Node, Topic, object]] = deque()
        self._timers: list[tuple[float, str]] = []
        self._due: dict[str, float] = {}
        self._numbers, self._beats = count(1), 0.0
        self.host = HostNode(line, state, HOST, self.disks[HOST], self._stopwatch, timetable)
        self.host.shows_trains = False
        self._join(self.host)
        for post in line.posts:
            self.start(post)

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
        if name == BROKER and not self.connected:
            self.connected = True
            self._notify(Event.CONNECTED, *self._nodes.values())
        elif post := self.line.posts.get(name):
            self.disks[name].doomed = False
            if name not in self.posts:
                life, disk = f"l{next(self._numbers)}", self.disks[name]
                node = PostNode(self.line, post, self.stored(name), life, disk, self._stopwatch)
                self.posts[name] = node
                self._join(node)

    def _join(self, node: Node) -> None:
        self._nodes[node.name], self._routes = node, {}
        self._notify(Event.CONNECTED if self.connected else Event.DISCONNECTED, node)

    def kill(self, name: str) -> None:
        if name == BROKER:
            self.connected = False
            self._notify(Event.DISCONNECTED, *self._nodes.values())
        else:
            self._bury(name)
            self._drain()

    def _bury(self, name: str) -> None:
        if dead := self._nodes.pop(name, None):
            del self.posts[name]
            self._routes, self.disks[name].doomed = {}, False
            self.publish(Topic(name, "gone"), Presence(dead.life))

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
        id = f"request-{next(self._numbers)}" if isinstance(command, Internal) else ""
        request = command if isinstance(command, Request) else Request(str(command), id)
        self.deliver(party, Topic(party, "command"), request)

    def deliver(self, party: str, topic: Topic, message: object) -> None:
        if node := self._nodes.get(party):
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
        real = self.host.clock.when(until)
        while self._tick(real):
            pass
        self.real = self.host.real = max(self.real, real) if real < inf else self.real

    def settle(self) -> None:
        """With the clock paused, let all that is under way arrive."""
        limit = self.real + 600
        while self._tick(limit):
            pass

    def publish(self, topic: Topic, message: object) -> None:
        if (readers := self._routes.get(topic)) is None:
            nodes = self._nodes.values()
            readers = [n for n in nodes if any(wanted.takes(topic) for wanted in n.subscriptions)]
            self._routes[topic] = readers
        if not readers:
            if topic.leaf == "reply" and isinstance(message, Reply):
                self.replies.append(message)
        elif self.connected:
            for node in readers:
                self._flight.append((node, topic, message))

    def _notify(self, event: Event, *nodes: Node) -> None:
        for node in nodes:
            node.notice(event, self.real)
            self._turn(node)
        self._drain()

    def _drain(self) -> None:
        flight, nodes = self._flight, self._nodes
        while flight:
            node, topic, message = flight.popleft()
            if nodes.get(node.name) is node:
                node.receive(topic, message, self.real)
                if not node.idle:
                    self._turn(node)

    def _turn(self, node: Node) -> None:
        try:
            ready = turn(node, self.disks[node.name], self, self.real)
        except _Died:
            self._bury(node.name)
            return
        if self._due.get(node.name, inf) != ready.wake:
            self._set_timer(node.name, ready.wake)
        if ready.repeat and self.connected and _BEAT not in self._due:
            self._set_timer(_BEAT, self.real + 1)

    def _set_timer(self, name: str, due: float) -> None:
        self._due[name] = due
        if due < inf:
            heapq.heappush(self._timers, (due, name))

    def _tick(self, limit: float) -> bool:
        while self._timers and self._timers[0][0] <= limit:
            due, name = heapq.heappop(self._timers)
            if self._due.get(name) != due:
                continue
            del self._due[name]
            self.real = max(self.real, due)
            if name == _BEAT:
                self._beats += 1
                self._notify(Event.BEAT, *self._nodes.values())
            elif node := self._nodes.get(name):
                self._turn(node)
                self._drain()
            return True
        return False
