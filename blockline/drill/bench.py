"""What a drill needs of a line, and the simulated line that gives it.

A drill holds the line clock and moves it from one event to the next, waiting each time until
nothing is in flight. So it runs the same on real processes as simulated, however slow the machine.
"""

from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from math import inf

from blockline.i18n import say
from blockline.sim.network import Simulation
from protocol.errors import Unreachable
from protocol.line.model import Line
from protocol.messages import Entry, Reply, Trains
from protocol.readings import Readings
from protocol.topics import BROKER, HOST

Condition = Callable[[], Awaitable[bool]]


class Bench(ABC):
    line: Line
    broker_dead = False

    @property
    @abstractmethod
    def now(self) -> float: ...

    @abstractmethod
    async def ask(self, party: str, command: str) -> Reply: ...

    @abstractmethod
    async def settle(self) -> float:
        """Wait until every effect has arrived. Returns the line time of the next event."""

    @abstractmethod
    async def set_time(self, time: float) -> None: ...

    @abstractmethod
    async def run_free(self, time: float) -> None:
        """Let a running clock reach `time`."""

    @abstractmethod
    async def kill(self, name: str) -> None: ...

    @abstractmethod
    async def start(self, name: str) -> None: ...

    @abstractmethod
    async def reset(self) -> None: ...

    @abstractmethod
    async def readings(self, post: str) -> Readings: ...

    @abstractmethod
    async def trains(self) -> Trains: ...

    @abstractmethod
    async def entries(self, party: str) -> list[Entry]:
        """Those made since the drill began."""

    async def wait(self, seconds: float, condition: Condition | None = None) -> bool:
        """Let line time pass, or less of it if `condition` comes to hold."""
        end = self.now + seconds
        if self.broker_dead and not condition:  # no message could step the clock
            await self.run_free(end)
            return False
        while True:
            wake = await self.settle()
            if condition and await condition():
                return True
            if self.now >= end or (condition and wake == inf):
                return False
            await self.set_time(min(wake, end))


class Simulated(Bench):
    def __init__(self, line: Line) -> None:
        self.line, self.simulation = line, Simulation(line, paused=True)

    @property
    def now(self) -> float:
        return self.simulation.now

    def _reach(self, party: str) -> None:
        if self.broker_dead:
            raise Unreachable(say("broker-killed"))
        if party != HOST and party not in self.simulation.boxes:
            raise Unreachable(say("post-silent", post=self.line.posts[party].name, id=party))

    async def ask(self, party: str, command: str) -> Reply:
        self._reach(party)
        return self.simulation.ask(party, command)

    async def settle(self) -> float:
        simulation = self.simulation
        if not self.broker_dead:
            simulation.settle()
        wakes = (box.wake for box in simulation.boxes.values() if box.wake is not None)
        return min([simulation.host.wake, *wakes])

    async def set_time(self, time: float) -> None:
        self.simulation.set_time(time)

    async def run_free(self, time: float) -> None:
        self.simulation.run(time)

    async def kill(self, name: str) -> None:
        if name == BROKER and not self.broker_dead:
            self.simulation.ask(HOST, "run")
            self.broker_dead = True
        self.simulation.kill(name)

    async def start(self, name: str) -> None:
        self.simulation.start(name)
        if name == BROKER:
            self.broker_dead = False
            self.simulation.ask(HOST, "pause")

    async def reset(self) -> None:
        self._reach(HOST)
        self.simulation.reset()

    async def readings(self, post: str) -> Readings:
        if not (self.broker_dead and post in self.simulation.boxes):
            self._reach(post)
        return self.simulation.boxes[post].readings()

    async def trains(self) -> Trains:
        self._reach(HOST)
        self.simulation.host.real = self.simulation.real
        return self.simulation.host.trains()

    async def entries(self, party: str) -> list[Entry]:
        self._reach(party)
        return self.simulation.registers[party]
