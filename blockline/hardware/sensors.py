"""Sensors in: however often one flickers under a train, the train counts once."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from time import monotonic

from broker.link import Link, Locate
from protocol.commands.block import Block, Contact, Treadle, Turn
from protocol.commands.internal import TrainWaits
from protocol.line.hardware import Sensor
from protocol.line.model import Post
from protocol.spelling import Spelt


@dataclass
class Debounce:
    quiet: float
    off_since: float = -inf  # `inf` while it is on

    def on(self, now: float) -> bool:
        """Whether this is something new, and not a bounce or the next axle."""
        new, self.off_since = now - self.off_since >= self.quiet, inf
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


class Sensors:
    def __init__(self, post: Post, locate: Locate, sensed: Callable[[Spelt], None]) -> None:
        self._post, sensors = post, post.sensors
        self._sensors, self._sensed = [(s, Debounce(s.quiet)) for s in sensors], sensed
        self.link = Link(locate, sorted({sensor.topic for sensor in sensors}), self)
        self.outages = 0

    def connected(self) -> None:
        pass

    def disconnected(self) -> None:
        self.outages += 1
        for _, debounce in self._sensors:  # its going off may never be heard
            debounce.off(monotonic())

    def received(self, topic: str, payload: bytes, retained: bool) -> None:
        if retained:  # the broker's memory of some earlier train
            return
        for sensor, debounce in self._sensors:
            if sensor.topic != topic:
                continue
            if payload.strip() == sensor.off.strip():
                debounce.off(monotonic())
            elif payload.strip() == sensor.on.strip() and debounce.on(monotonic()):
                self._sensed(command_of(self._post, sensor))
