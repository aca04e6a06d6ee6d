"""The only loop that joins a node to its register, to MQTT and to real time."""

import asyncio
import os
import secrets
import signal
from collections.abc import Callable, Coroutine
from dataclasses import replace
from functools import partial
from itertools import islice
from math import inf
from time import monotonic

from broker.link import Link, Locate, race
from protocol.commands.internal import Internal, KillProcess, ReadEntries
from protocol.errors import Refused
from protocol.messages import Junk, OtherFormat, Presence, Reply, Request, encode
from protocol.node import Event, Node, turn
from protocol.payloads import read_payload
from protocol.topics import Topic
from stations import say
from stations.readings import Snapshot
from stations.register import Register

PAGE = 200  # entries in one reply


def new_name() -> str:
    """For a life, a register or a world."""
    return secrets.token_hex(6)


class Runtime:
    def __init__(self, node: Node, register: Register, locate: Locate) -> None:
        self.node, self.register = node, register
        self.listeners: list[
            Callable[[Topic, object], None]
        ] = []  # told of all that comes and goes
        self.companions: list[Callable[[], Coroutine[None, None, None]]] = []  # run alongside
        self.last_act: Callable[[], None] = lambda: None  # before an instructor's SIGKILL
        self._command, self._claim = Topic(node.name, "command"), Topic(node.name, "claim")
        line, topics = node.line.name, (self._command, self._claim, *node.subscriptions)
        will = (Topic(node.name, "gone").under(line), encode(Presence(node.life)))
        self.link = Link(locate, [topic.under(line) for topic in topics], self, will)
        self._began, self._contested = monotonic(), False
        self._timer: asyncio.TimerHandle | None = None
        self._failure: asyncio.Future[None] | None = None

    async def run(self, patience: float) -> None:
        """Work until cancelled, or until something fails that must end the process."""
        self._failure = asyncio.get_running_loop().create_future()
        self._attend(lambda now: None)
        others = (companion() for companion in self.companions)
        await race(self._failure, *others, self.link.run(patience), self._heart())

    async def _heart(self) -> None:
        while True:
            await asyncio.sleep(1)
            # A rival may have left its own state on the broker.
            event, self._contested = Event.CONNECTED if self._contested else Event.BEAT, False
            self._attend(partial(self.node.notice, event))

    def _attend(self, work: Callable[[float], object]) -> None:
        """Every event comes through here. After a failure, nothing more is stored or sent."""
        if not self._failure or self._failure.done():
            return
        try:
            work(now := monotonic() - self._began)
            wake = turn(self.node, self.register, self, now).wake
        except Exception as failure:
            self._failure.set_exception(failure)
            return
        if self._timer:
            self._timer.cancel()
        if wake < inf:
            delay, loop = wake + self._began - monotonic(), asyncio.get_running_loop()
            self._timer = loop.call_later(delay, self._attend, lambda now: None)

    def request(self, request: Request) -> None:
        """As if it had come by MQTT."""
        self._attend(partial(self.node.receive, self._command, request))

    def publish(self, topic: Topic, message: object) -> None:
        message = message.whole if isinstance(message, Snapshot) else message
        self.link.publish(topic.under(self.node.line.name), encode(message), topic.leaf == "state")
        self._tell(topic, message)

    def _tell(self, topic: Topic, message: object) -> None:
        for listener in self.listeners:
            listener(topic, message)

    def connected(self) -> None:
        self._lay_claim()
        self._attend(partial(self.node.notice, Event.CONNECTED))

    def disconnected(self) -> None:
        self._attend(partial(self.node.notice, Event.DISCONNECTED))

    def received(self, topic: str, payload: bytes, retained: bool) -> None:
        self._attend(partial(self._received, Topic.read(topic), payload, retained))

    def _received(self, topic: Topic, payload: bytes, retained: bool, now: float) -> None:
        node = self.node
        try:
            message = read_payload(node.line, topic, payload, retained)
            if topic == self._claim and isinstance(message, Presence):
                self._contest(message)
            elif message and not (topic == self._command and self._serve(message)):
                node.receive(topic, message, now)
                if topic.party != node.name and topic.leaf != "wire":
                    self._tell(topic, message)
        except Junk as junk:
            node.dropped += 1
            if isinstance(junk, OtherFormat):
                node.receive(topic, junk, now)

    def _lay_claim(self, rival: str = "") -> None:
        claim = replace(self.node.presence(), age=monotonic() - self._began, rival=rival)
        self.link.publish(self._claim.under(self.node.line.name), encode(claim))

    def _contest(self, other: Presence) -> None:
        """Two processes claim one name: the younger leaves, once the older has named it."""
        if other.life == self.node.life:
            return
        if other.rival == self.node.life and other.age > monotonic() - self._began:
            raise Refused(say("already-running", name=self.node.name), "already-running")
        self._lay_claim(rival=other.life)
        self._contested = True

    def _serve(self, request: object) -> bool:
        """The two requests that need the disk or the operating system, which a node has not."""
        if not (isinstance(request, Request) and request.id):
            return False
        match Internal.read(tuple(request.command.split())):
            case ReadEntries(after):
                page = tuple(islice(self.register.entries(after), PAGE))
                self.publish(Topic(self.node.name, "reply"), Reply(True, request.id, entries=page))
            case KillProcess(life) if life == self.node.life:
                self.last_act()
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            case _:
                return False
        return True
