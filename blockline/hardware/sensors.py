"""Sensors in: however often one flickers under a train, the train counts once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import inf
from time import monotonic

from broker.link import Link, Locate
from protocol.commands.block import Block, Contact, Treadle, Turn
from protocol.commands.internal import TrainWaits
from protocol.i18n import printable
from protocol.line.hardware import Sensor
from protocol.line.model import Post
from protocol.spelling import Spelt


@dataclass
class Debounce:
    quiet: float
    off_since: float = -inf  # `inf` while it is on

    @property
    def is_on(self) -> bool:
        return self.off_since == inf

    def ready(self, now: float) -> bool:
        return now - self.off_since >= self.quiet

    def on(self, now: float) -> bool:
        """Whether this is something new, and not a bounce or the next axle."""
        new, self.off_since = self.ready(now), inf
        return new

    def off(self, now: float) -> None:
        self.off_since = min(self.off_since, now)


def command_of(post: Post, sensor: Sensor) -> Spelt:
    if sensor.item == "ring":
        return Turn(post.windows[sensor.name].far, post.windows[sensor.name].direction)
    if sensor.item == "crank":
        return Block(sensor.name, 1)
    return {"platform": TrainWaits, "treadle": Treadle, "contact": Contact}[sensor.item](
        sensor.name
    )


@dataclass(eq=False)
class Watched:
    """A sensor, and whether it could be missing trains."""

    sensor: Sensor
    debounce: Debounce
    left_on: bool = False  # by the broker's memory alone
    unready: bool = False  # since its signal was cleared, it would take a train for a bounce
    stuck: bool = False  # it has been on since before its signal was cleared
    garbled: str = ""  # the unknown payload that it last sent
    missed: int = 0  # messages that may have been a train


def unknown(sensors: Iterable[Sensor], payload: bytes) -> str:
    """As one word, if none of the sensors that share its topic is known to send it."""
    if not payload.strip() or any(sensor.reading(payload) is not None for sensor in sensors):
        return ""
    return "·".join(printable(payload[:40].decode(errors="replace").strip()).split())[:40] or "·"


class Sensors:
    def __init__(self, post: Post, locate: Locate, sensed: Callable[[Spelt], None]) -> None:
        self._post, self._sensed = post, sensed
        self.all = [Watched(sensor, Debounce(sensor.quiet)) for sensor in post.sensors]
        topics = sorted({sensor.topic for sensor in post.sensors})
        self.link = Link(locate, topics, self, essential=False)
        self.outages = 0

    def connected(self) -> None:
        pass

    def disconnected(self) -> None:
        self.outages += 1
        for each in self.all:  # its going off may never be heard
            each.debounce.off(monotonic())
            each.left_on = False

    def received(self, topic: str, payload: bytes, retained: bool) -> None:
        here = [each for each in self.all if each.sensor.topic == topic]
        garbled = unknown((each.sensor for each in here), payload)
        for each in here:
            if garbled:
                each.garbled, each.missed = garbled, each.missed + (not retained)
            elif on := each.sensor.reading(payload):
                self._came_on(each, retained)
            elif on is False:
                each.debounce.off(monotonic())
                each.left_on, each.stuck, each.garbled = False, False, ""

    def _came_on(self, each: Watched, retained: bool) -> None:
        each.left_on, each.garbled = retained, ""
        if retained:  # the broker's memory of some earlier train
            return
        new, stuck, each.stuck = each.debounce.on(monotonic()), each.stuck, False
        # A treadle too many only drops an arm. A contact too many could free a section.
        if new or (stuck and each.sensor.item == "treadle"):
            self._sensed(command_of(self._post, each.sensor))
        elif stuck:
            each.missed += 1
