"""A simulated line, as a drill's processes."""

from math import inf

from blockline.sim.simulation import Simulation
from protocol.line.model import Line
from protocol.messages import Entry, Pulse, Reply, Trains
from protocol.readings import Readings
from protocol.spelling import Spelt
from protocol.topics import HOST


class Simulated:
    outage_speed = 1

    def __init__(self, line: Line) -> None:
        self.line, self.simulation = line, Simulation(line, paused=True)
        self._shown: dict[str, Readings] = {}

    @property
    def now(self) -> float:
        return self.simulation.now

    async def ask(self, party: str, command: Spelt) -> Reply:
        return self.simulation.ask(party, command)

    async def sync(self, party: str) -> Pulse:
        return (self.simulation.host if party == HOST else self.simulation.posts[party]).pulse()

    async def kill(self, name: str) -> None:
        self.simulation.kill(name)

    async def start(self, name: str) -> None:
        self.simulation.start(name)

    async def readings(self, post: str, cut_off: bool) -> Readings:
        node, shown = self.simulation.posts[post], self._shown.get(post)
        if not shown or (shown.life, shown.rev) != (node.life, node.rev):
            shown = self._shown[post] = node.readings()
        return shown

    async def trains(self) -> Trains:
        return self.simulation.host.trains()

    async def entries(self, party: str) -> list[Entry]:
        return self.simulation.registers[party]

    async def settle(self, dead: set[str]) -> float:
        self.simulation.settle()
        wakes = (post.wake for post in self.simulation.posts.values() if post.wake is not None)
        return min([self.simulation.host.wake, *wakes])

    async def run_until(self, time: float, at_most: float = inf) -> None:
        self.simulation.run(time)
