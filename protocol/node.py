"""A node is a post or the host, without any I/O. MQTT and the simulator meet it at the same door.

Hand it what has arrived with `receive` or `notice`, and then give it a `turn`. The contract is
"store, then send": nothing that a node says is published before what it rests on is on disk. So a
node killed at any instant comes back knowing at least as much as anyone has heard from it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import Literal, Protocol

from protocol.clock import Clock
from protocol.commands.internal import Internal, Sync
from protocol.line.model import Line
from protocol.messages import Entry, Presence, Pulse, Reply, Request
from protocol.spelling import Spelt
from protocol.topics import Topic

SILENCE = 2.5  # seconds without a heartbeat, after which its sender is taken to be gone
Publication = tuple[Topic, object]
_topic = cache(Topic)  # a node publishes on a few, again and again


class Event(Enum):
    CONNECTED = auto()
    DISCONNECTED = auto()
    BEAT = auto()  # once a second: say again what may have been lost


@dataclass(slots=True)
class Commit:
    state: object
    time: float
    entries: Sequence[Entry]
    answers: Mapping[str, Reply]  # stored, so that a repeated request acts once


@dataclass(slots=True)
class Ready:
    commit: Commit | None
    publish: Sequence[Publication]
    wake: float  # the real time of the next turn, if nothing arrives first
    repeat: bool  # a beat would tell something new; without this the simulator skips it


class Disk(Protocol):
    count: int  # of entries
    time: float  # the line time of the last commit

    def commit(
        self, state: object, time: float, entries: Sequence[Entry], answers: Mapping[str, Reply]
    ) -> None: ...

    def answer(self, id: str) -> Reply | None: ...


class Net(Protocol):
    def publish(self, topic: Topic, message: object) -> None: ...


class Node(ABC):
    state: object

    def __init__(
        self, line: Line, name: str, life: str, disk: Disk, stopwatch: Callable[[], float]
    ) -> None:
        """`stopwatch` times silences. It is real time, less the beats that a simulator skips."""
        self.line, self.name, self.life, self.stopwatch = line, name, life, stopwatch
        self.entries, self._answered = disk.count, disk.answer
        self.clock = Clock(disk.time, rate=0)
        self.real, self.now = 0.0, disk.time  # real and line time: see `advance`
        self._not_before = 0.0
        self.dropped = 0  # payloads that made no sense
        self.changed = True  # the state is to be stored
        self.idle = False  # what it last received gives it no work, so a turn would do nothing
        self._entries: list[Entry] = []
        self._answers: dict[str, Reply] = {}
        self._first: list[Publication] = []
        self._last: list[Publication] = []
        self._syncs: list[str] = []

    @property
    @abstractmethod
    def subscriptions(self) -> Sequence[Topic]: ...

    @abstractmethod
    def take(self, topic: Topic, message: object) -> None:
        """Any message but a request to this node. Raises `Junk`."""

    @abstractmethod
    def obey(self, request: Request, internal: Internal | None) -> None: ...

    @abstractmethod
    def react(self, event: Event) -> None: ...

    @abstractmethod
    def work(self) -> tuple[float, bool]:
        """Do what is due, and `publish` what has changed. Returns `wake` and `repeat`."""

    @abstractmethod
    def pulse(self) -> Pulse: ...

    def advance(self, real: float) -> None:
        """Only this and `set_clock` may move either time, or the two would disagree."""
        self.real, time = real, self.clock.read(real)
        self.now = time if time > self._not_before else self._not_before

    def set_clock(self, clock: Clock, not_before: float = 0.0) -> None:
        """Line time stands still for as long as the clock is short of `not_before`."""
        self.clock, self._not_before = clock, not_before
        self.advance(self.real)

    def receive(self, topic: Topic, message: object, real: float) -> None:
        if real != self.real:
            self.advance(real)
        self.idle = False
        if type(message) is not Request or topic.leaf != "command":
            self.take(topic, message)
            return
        internal = Internal.read(tuple(message.command.split())) if message.id else None
        if isinstance(internal, Sync):
            self._syncs.append(message.id)
        elif stored := self.answered(message.id):
            self.publish_last(stored, "reply")
        else:
            self.obey(message, internal)

    def notice(self, event: Event, real: float) -> None:
        self.advance(real)
        self.react(event)
        if event is not Event.DISCONNECTED:
            self.publish_last(self.presence(), "presence")

    def poll(self, real: float) -> Ready:
        if real != self.real:
            self.advance(real)
        wake, repeat = self.work()
        for id in self._syncs:
            self.publish_last(Reply(True, id, pulse=self.pulse()), "reply")
        commit, publish = None, self._first
        if self.changed or self._answers:
            commit = Commit(self.state, self.now, self._entries, self._answers)
            for entry in self._entries:
                self.publish(entry, "register")
            self.changed, self._entries, self._answers = False, [], {}
        self._first = []
        if self._last:
            publish += self._last
            self._last, self._syncs = [], []
        return Ready(commit, publish, wake, repeat)

    def presence(self) -> Presence:
        return Presence(self.life, self.real, time=self.now, dropped=self.dropped)

    def answered(self, id: str) -> Reply | None:
        return self._answered(id) if id else None

    def publish(self, message: object, leaf: str, *rest: str) -> None:
        self._first.append((_topic(self.name, leaf, rest), message))

    def publish_last(self, message: object, leaf: str, *rest: str) -> None:
        """After the readings and entries that it follows from."""
        self._last.append((_topic(self.name, leaf, rest), message))

    def remember(self, reply: Reply) -> None:
        if reply.id:
            self._answers[reply.id] = reply

    def write(
        self,
        time: float,
        entry: Spelt,
        article: str = "",
        by: Literal["keeper", "auto", "line"] = "line",
    ) -> None:
        self.entries, self.changed = self.entries + 1, True
        self._entries.append(Entry(self.entries, time, by, entry.words, article))


def turn(node: Node, disk: Disk, net: Net, real: float) -> Ready:
    """The one loop body, for real processes and the simulator alike."""
    ready = node.poll(real)
    if commit := ready.commit:
        disk.commit(commit.state, commit.time, commit.entries, commit.answers)
    for topic, message in ready.publish:
        net.publish(topic, message)
    return ready
