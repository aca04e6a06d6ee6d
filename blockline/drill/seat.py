"""A trainee's post on a simulated line."""

from collections.abc import Callable, Iterator

from blockline.sim.simulation import Simulation
from protocol.messages import ClockMessage, Entry
from protocol.topics import Topic
from stations.readings import Snapshot


class SimulatedSeat:
    """It stands in front of the simulation's queue, to hear what one post says."""

    def __init__(self, simulation: Simulation, post: str) -> None:
        self._simulation, self._post, simulation.net = simulation, post, self
        self.readings = simulation.posts[post].readings()
        self.listeners: list[Callable[[Topic, object], None]] = []

    def publish(self, topic: Topic, message: object) -> None:
        self._simulation.publish(topic, message)
        if topic.party == self._post and topic.leaf != "wire":
            if isinstance(message, Snapshot):
                self.readings = message = message.whole
            for listener in self.listeners:
                listener(topic, message)

    @property
    def now(self) -> float:
        return self._simulation.now

    @property
    def world(self) -> ClockMessage:
        return self._simulation.host.clock_message()

    def entries(self, after: int) -> Iterator[Entry]:
        return iter(self._simulation.registers[self._post][after:])
