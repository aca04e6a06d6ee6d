"""A seeded network that does its worst, in bursts.

Between bursts it only turns messages into bytes and back. A burst begins at a random message, so
it falls where the line is busy. While it lasts, on every topic and for each reader apart, messages
are lost, repeated, delayed and so reordered; runs of old ones are played again, from any earlier
life; and a node, which may be the host, dies between a commit and its send.

Bursts are short because heartbeats cannot be skipped during one. For the same reason, a post's
`state`, which costs more than all its other messages together, is encoded only in a burst.
"""

from functools import partial
from random import Random

from blockline.sim.invariants import check_sent
from blockline.sim.simulation import Simulation
from protocol.messages import encode
from protocol.node import SILENCE, Publication
from protocol.payloads import read_payload
from protocol.topics import Topic
from stations.circuits import MAIL_BEATS
from stations.readings import Snapshot

BURSTS = 1 / 1200  # the chance that a message begins one
LONGEST = 6.0  # seconds of a burst, and of a dead node's absence
DELAY = SILENCE + 1.5  # at most; long enough for a wire to be taken for dead
KEPT = 1 / 16  # of the messages between bursts, to be replayed
MENDING = MAIL_BEATS + 1  # seconds of heartbeats in which all is said again
REPLAYED = 12  # messages in one run


class HostileNetwork:
    def __init__(self, simulation: Simulation, seed: int) -> None:
        self._simulation, self._random = simulation, Random(f"network {seed}")
        self._history: list[Publication] = []
        self._harm = 0.0  # the chance that a message is lost, and again that it is late or repeated
        self.hostile = True  # it may begin another burst

    def publish(self, topic: Topic, message: object) -> None:
        simulation = self._simulation
        if topic.leaf == "wire":
            check_sent(simulation, topic, message)
        if not (simulation.connected and (readers := simulation.routes[topic])):
            simulation.publish(topic, self._carried(topic, message) if self._harm else message)
            return
        luck = self._random.random()
        if self.hostile and not self._harm and luck < BURSTS:
            self._begin()
        if self._harm or luck < KEPT:
            self._history.append((topic, message))
        if self._harm:
            message = self._carried(topic, message)
            for reader in readers:
                self._maltreat(reader, topic, message)
        elif isinstance(message, Snapshot):
            simulation.publish(topic, message)
        else:
            simulation.publish(topic, self._carried(topic, message))

    def _carried(self, topic: Topic, message: object) -> object:
        """As it comes out of its bytes. One that its reader would drop as junk ends the day."""
        whole = message.whole if isinstance(message, Snapshot) else message
        return read_payload(self._simulation.line, topic, encode(whole))

    def _maltreat(self, reader: str, topic: Topic, message: object) -> None:
        random = self._random.random
        for chance in (1 - self._harm, self._harm):
            if random() < chance:
                delay = random() ** 3 * DELAY if random() < self._harm else 0.0
                self._simulation.after(delay, partial(self._arrive, reader, topic, message))

    def _arrive(self, reader: str, topic: Topic, message: object) -> None:
        """At whichever life of the reader is running by then."""
        if self._simulation.connected:
            self._simulation.keep_beating(MENDING)
            self._simulation.deliver(reader, topic, message)

    def _begin(self) -> None:
        simulation, random = self._simulation, self._random
        self._harm = random.choice((0.1, 0.3, 0.6, 1.0))
        lasts = random.uniform(0, LONGEST)
        for _ in range(random.randrange(3)):
            simulation.after(random.uniform(0, lasts), self._replay)
        victims = random.sample(list(simulation.nodes), min(len(simulation.nodes), 1))
        for name in victims if random.random() < 0.5 else ():
            simulation.disks[name].doomed = True
            simulation.after(lasts * random.random() + 0.5, partial(self._revive, name))
        simulation.after(lasts, self._end)
        simulation.keep_beating(lasts)

    def _replay(self) -> None:
        first = self._random.randrange(len(self._history))
        for topic, message in self._history[first : first + REPLAYED]:
            for reader in self._simulation.routes[topic]:
                self._arrive(reader, topic, self._carried(topic, message))

    def _revive(self, name: str) -> None:
        self._simulation.start(name)
        self._simulation.keep_beating(MENDING)

    def _end(self) -> None:
        self._harm = 0.0
        self._simulation.keep_beating(MENDING)
