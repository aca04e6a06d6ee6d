"""The line that a drill is run on. There are two choices: whose clock, and whose processes.

A drill holds the line clock and moves it from one event to the next, waiting each time until
nothing is in flight. So it runs the same on real processes as simulated, however slow the machine.
"""

from collections.abc import Awaitable, Callable
from enum import Enum, auto
from math import inf
from typing import Protocol

from blockline.i18n import say
from blockline.live.client import accepted
from protocol.commands.host import Pause, Run, SetSpeed
from protocol.commands.internal import ResetLine, SetTime
from protocol.errors import Unreachable
from protocol.line.model import Line
from protocol.messages import Entry, Pulse, Reply, Trains
from protocol.readings import Readings
from protocol.spelling import Spelt
from protocol.topics import BROKER, HOST

Condition = Callable[[], Awaitable[bool]]
_GLANCE = 0.2  # real seconds between two looks at a running line


class Pace(Enum):
    HELD = auto()  # the drill steps the clock
    TRAINEE = auto()  # the line is the drill's own, and its clock runs for a person
    FREE = auto()  # the line is someone else's, and is never still


class Processes(Protocol):
    """Simulated or real."""

    line: Line
    outage_speed: int  # with the broker dead no message can step the clock, so it has to run

    @property
    def now(self) -> float: ...

    async def ask(self, party: str, command: Spelt) -> Reply: ...
    async def sync(self, party: str) -> Pulse: ...
    async def kill(self, name: str) -> None: ...
    async def start(self, name: str) -> None: ...
    async def readings(self, post: str, cut_off: bool) -> Readings: ...
    async def trains(self) -> Trains: ...

    async def entries(self, party: str) -> list[Entry]:
        """Those made since the drill began."""

    async def settle(self, dead: set[str]) -> float:
        """Wait until every effect has arrived. Returns the line time of the next event."""

    async def run_until(self, time: float, at_most: float = inf) -> None:
        """Let a running clock reach `time`, or that many real seconds pass."""


class Target:
    def __init__(
        self,
        processes: Processes,
        pace: Pace = Pace.HELD,
        meanwhile: Callable[[], Awaitable[None]] | None = None,
    ) -> None:
        """`meanwhile` is called often while a running clock is waited for."""
        self.line, self.processes, self._pace = processes.line, processes, pace
        self._meanwhile = meanwhile
        self._dead: set[str] = set()

    @property
    def now(self) -> float:
        return self.processes.now

    @property
    def broker_dead(self) -> bool:
        return BROKER in self._dead

    def _reach(self, party: str, needs_broker: bool = True) -> None:
        if needs_broker and self.broker_dead:
            raise Unreachable(say("broker-killed"))
        if party in self._dead:
            raise Unreachable(say("post-silent", post=self.line.posts[party].name, id=party))

    async def ask(self, party: str, command: Spelt) -> Reply:
        self._reach(party)
        # A trainee's own order of work may hold a step back for a while.
        while (
            not (reply := await self.processes.ask(party, command)).ok
            and self._pace is Pace.TRAINEE
        ):
            await self.wait(1)
        return reply

    async def readings(self, post: str) -> Readings:
        self._reach(post, needs_broker=post in self._dead)
        return await self.processes.readings(post, self.broker_dead)

    async def trains(self) -> Trains:
        self._reach(HOST)
        return await self.processes.trains()

    async def entries(self, party: str) -> list[Entry]:
        self._reach(party)
        return await self.processes.entries(party)

    async def reset(self) -> None:
        self._reach(HOST)
        accepted(await self.ask(HOST, ResetLine((await self.processes.sync(HOST)).life)))

    async def kill(self, name: str) -> None:
        own = self._pace is not Pace.FREE
        if name in self._dead:
            return
        if own and name == BROKER:
            speed = 6 if self._pace is Pace.TRAINEE else self.processes.outage_speed
            for command in (SetSpeed(speed), Run()):
                await self.ask(HOST, command)
            for post in self.line.posts.keys() - self._dead:
                await self.processes.sync(post)  # each has the running clock before it is cut off
        await self.processes.kill(name)
        self._dead |= {name} if own else set()

    async def start(self, name: str) -> None:
        revived = name in self._dead
        self._dead.discard(name)
        await self.processes.start(name)
        if revived and name == BROKER:
            await self.ask(HOST, Pause() if self._pace is Pace.HELD else SetSpeed(1))

    async def settle(self) -> float:
        still = self._pace is Pace.HELD and not self.broker_dead
        return await self.processes.settle(self._dead) if still else inf

    async def wait(self, seconds: float, condition: Condition | None = None) -> bool:
        """Let line time pass, or less of it if `condition` comes to hold."""
        if self._pace is not Pace.HELD or (self.broker_dead and not condition):
            return await self._watch(seconds, condition)
        end = self.now + seconds
        while True:
            wake = await self.settle()
            if condition and await condition():
                return True
            if self.now >= end or (condition and wake == inf):
                return False
            accepted(await self.ask(HOST, SetTime(repr(min(wake, end)))))

    async def _watch(self, seconds: float, condition: Condition | None) -> bool:
        if not self.broker_dead:
            await self.processes.sync(HOST)
        end = self.now + seconds
        while self.now < end:
            if condition and (await condition() or await self._all_over()):
                return True
            if self._meanwhile:
                await self._meanwhile()
            await self.processes.run_until(end, _GLANCE if condition or self._meanwhile else inf)
        return False

    async def _all_over(self) -> bool:
        """A trainee may bring every train in without the awaited moment ever coming."""
        if self._pace is not Pace.TRAINEE or self._dead:
            return False
        trains = (await self.trains()).trains
        if not trains or any(train.status != "arrived" for train in trains):
            return False
        posts = [await self.readings(post) for post in self.line.posts]
        return all(post.at_rest and not post.duties for post in posts)
