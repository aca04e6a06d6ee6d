"""Hands sensors on to the post, and stands in for a first station's view of its platform."""

import asyncio

from blockline.live.local_post import LocalPost
from protocol.commands.internal import TrainWaits
from protocol.messages import Request
from protocol.spelling import Spelt

GLANCE = 0.25  # seconds


class Departures:
    def __init__(self, local: LocalPost) -> None:
        self._local = local
        self._waiting: set[str] = set()
        sensed = [(sensor.item, sensor.name) for sensor in local.post.sensors]
        # With a treadle and no platform sensor, a real train may be waiting at any time.
        self._unseen = {
            name
            for name, signal in local.post.instruments.items()
            if not signal.rear and ("treadle", name) in sensed and ("platform", name) not in sensed
        }

    def sensed(self, command: Spelt) -> None:
        if isinstance(command, TrainWaits):
            self._waiting |= {command.signal} & self._closed()
        else:
            self._local.send(Request(str(command)))

    def look(self, *_: object) -> None:
        """A train that has had its signal waits no longer, however briefly it was clear."""
        if self._waiting:
            self._waiting &= self._closed()

    def _closed(self) -> set[str]:
        return {name for name, arm in self._local.readings.arm.items() if arm == "stop"}

    async def run(self) -> None:
        local = self._local
        while True:
            await asyncio.sleep(GLANCE)
            real = local.world and local.world.real_trains
            for signal in self._waiting | (self._unseen & self._closed() if real else set()):
                local.send(local.new_request(TrainWaits(signal)))
