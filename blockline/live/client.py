"""Looks on at a running line and sends it commands. It holds no rules."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from time import monotonic

from blockline.i18n import say
from blockline.live.liveness import Liveness
from broker.link import Link, Locate, stop
from protocol.clock import Clock
from protocol.commands.internal import ReadEntries, ResetLine, ShowState, Sync
from protocol.errors import BadInput, Refused, Unreachable
from protocol.i18n import language, printable
from protocol.line.model import Line
from protocol.messages import (
    ClockMessage,
    Entry,
    Junk,
    Presence,
    Pulse,
    Reply,
    Request,
    Trains,
    encode,
)
from protocol.payloads import read_payload
from protocol.readings import Readings
from protocol.spelling import Spelt
from protocol.topics import HOST, Topic, topic
from stations.runtime import PAGE

PATIENCE = 3.0  # seconds without a sign of life
_REPEAT = 0.5
_LEAVES = ("reply", "register", "bell", "clock", "trains")


class Client:
    connection: asyncio.Task[None]

    def __init__(self, line: Line, locate: Locate) -> None:
        self.line, self.liveness = line, Liveness(line, monotonic)
        topics = [*Liveness.TOPICS, *(Topic("+", leaf) for leaf in _LEAVES)]
        self.link = Link(locate, [topic.under(line.name) for topic in topics], self)
        self.listeners: list[Callable[[str, object], None]] = []  # the sender, and its message
        self.world: ClockMessage | None = None
        self.trains: Trains | None = None
        self.dropped = 0
        self._clock = Clock(rate=0.0)
        self._replies: dict[str, Reply | None] = {}
        self._waiters: set[asyncio.Event] = set()

    @classmethod
    @asynccontextmanager
    async def open(cls, line: Line, locate: Locate, patience: float = 0) -> AsyncIterator["Client"]:
        """Connect, and stay connected. Raises `NoBroker`."""
        client = cls(line, locate)
        task = client.connection = asyncio.create_task(client.link.run(patience))
        task.add_done_callback(lambda _: client._stir())
        try:
            await client.until(lambda: client.link.up or task.done())
            if task.done():
                task.result()
            yield client
        finally:
            await stop([task])

    @property
    def now(self) -> float:
        return self._clock.read(monotonic())

    def connected(self) -> None:
        self._stir()

    def disconnected(self) -> None:
        self.liveness.forget()
        self._stir()

    def received(self, topic: str, payload: bytes, retained: bool) -> None:
        to = Topic.read(topic)
        try:
            message = read_payload(self.line, to, payload, retained)
        except Junk:
            self.dropped += 1
            return
        match message:
            case None:
                return
            case Readings() if not self.liveness.take_state(to.party, message):
                return
            case Presence():
                self.liveness.take_presence(to, message)
                self._ask_to_show(to.party)
            case Reply(id=str(id)) if id in self._replies:
                self._replies[id] = message
            case ClockMessage() if to.party == HOST:
                self.world, self._clock = message, Clock(message.time, monotonic(), message.rate)
            case Trains() if to.party == HOST:
                self.trains = message
        for listener in self.listeners:
            listener(to.party, message)
        self._stir()

    def _ask_to_show(self, party: str) -> None:
        """The broker need not have retained a post's readings."""
        if party != HOST and self.liveness.lacks(party):
            self.send(party, Request(str(ShowState()), "show"))

    def _stir(self) -> None:
        for waiter in self._waiters:
            waiter.set()

    async def until(self, condition: Callable[[], object], timeout: float = float("inf")) -> bool:
        """Wait for a condition, which is looked at after each message and ten times a second."""
        deadline, stirred = monotonic() + timeout, asyncio.Event()
        self._waiters.add(stirred)
        try:
            while not condition():
                if (left := deadline - monotonic()) <= 0:
                    return False
                stirred.clear()
                with suppress(TimeoutError):
                    async with asyncio.timeout(min(left, 0.1)):
                        await stirred.wait()
        finally:
            self._waiters.discard(stirred)
        return True

    def send(self, party: str, request: Request) -> None:
        self.link.publish(topic(self.line.name, party, "command"), encode(request))

    async def ask(
        self, party: str, command: Spelt | str | Request, patience: float = PATIENCE
    ) -> Reply:
        """Repeat a command until it is answered; its id makes it act once."""
        request = (
            command if isinstance(command, Request) else Request(str(command), lang=language())
        )
        request.id = id = request.id or secrets.token_hex(8)
        self._replies[id] = None
        began = sign_of_life = monotonic()
        try:
            while not (reply := self._replies[id]):
                if self.liveness.alive(party):
                    sign_of_life = monotonic()
                if monotonic() - sign_of_life > patience or monotonic() - began > patience + 30:
                    raise self.unreachable(party)
                self.send(party, request)
                await self.until(lambda: self._replies[id], _REPEAT)
        finally:
            del self._replies[id]
        return reply

    def unreachable(self, party: str) -> Unreachable:
        if not self.link.up:
            return Unreachable(say("broker-absent", broker=self.link.address or ""))
        if party == HOST:
            return Unreachable(say("host-silent"))
        return Unreachable(say("post-silent", post=self.line.posts[party].name, id=party))

    async def sync(self, party: str, patience: float = PATIENCE) -> Pulse:
        pulse = (await self.ask(party, Sync(), patience)).pulse
        if not pulse:
            raise self.unreachable(party)
        known = self.liveness.presences.get(party)
        age = known.age if known and known.life == pulse.life else 0.0
        self.liveness.prove(party, Presence(pulse.life, age, pulse.rev))
        self._ask_to_show(party)
        return pulse

    async def reset(self) -> list[str]:
        """Waits for the posts to come to rest, and returns those that have yet to hear of it."""
        last = ((post, self.liveness.last(post)) for post in self.line.posts)
        before = {post: readings.lineside.epoch if readings else -1 for post, readings in last}
        accepted(await self.ask(HOST, ResetLine((await self.sync(HOST)).life)))

        def has_heard(post: str) -> bool:
            shown = self.liveness.live(post)  # one that was at rest already may not have
            return bool(shown and shown.at_rest and shown.lineside.epoch > before[post])

        def absent() -> list[str]:
            return [post for post in self.line.posts if not has_heard(post)]

        await self.until(lambda: not absent(), PATIENCE)
        return absent()

    async def readings(self, post: str, patience: float = PATIENCE) -> Readings:
        """A post's readings as they are now."""
        await self.sync(post, patience)
        await self.until(lambda: self.liveness.live(post), PATIENCE)
        if found := self.liveness.live(post):
            return found
        raise self.unreachable(post)

    async def entries(self, party: str, after: int = 0) -> list[Entry]:
        found: list[Entry] = []
        while page := (
            await self.ask(party, ReadEntries(found[-1].number if found else after))
        ).entries:
            found += page
            if len(page) < PAGE:
                break
        return found


def accepted(reply: Reply) -> Reply:
    """Raises what a reply that is not `ok` stands for."""
    message = printable(reply.message or "")
    if reply.code == BadInput.code:
        raise BadInput(message)
    if not reply.ok:
        raise Refused(message, reply.code or "", reply.article or "")
    return reply
