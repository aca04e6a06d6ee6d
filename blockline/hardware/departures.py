"""Hands sensors on to the post, and stands in for a first station's view of its platform."""

import asyncio
from functools import partial

from protocol.grammar import Words
from protocol.messages import Request, Sighting, TrackEvent
from stations.box.hand import Job
from stations.inputs import FromTrack
from stations.keeper.duties import intentions
from stations.process import PostProcess
from stations.step import step

GLANCE = 0.25  # seconds


class Departures:
    def __init__(self, process: PostProcess) -> None:
        self._process, post = process, process.box.post
        self._waiting: set[str] = set()
        sensed = [sensor.words for sensor in post.sensors]
        # With a treadle and no platform sensor, a real train may be waiting at any time.
        self._unseen = {
            name
            for name, signal in post.instruments.items()
            if not signal.rear and ("treadle", name) in sensed and ("platform", name) not in sensed
        }

    def sensed(self, words: Words) -> None:
        if words[0] == "platform":
            self._waiting |= {words[1]} & self._closed()
        else:
            self._process.command(Request(" ".join(words)))

    def look(self, _: object) -> None:
        """A train that has had its signal waits no longer, however briefly it was clear."""
        if self._waiting:
            self._waiting &= self._closed()

    def _closed(self) -> set[str]:
        return {name for name, gear in self._process.box.state.gear.items() if gear.arm == "stop"}

    async def run(self) -> None:
        process = self._process
        while True:
            await asyncio.sleep(GLANCE)
            real = process.world and process.world.real_trains
            for signal in self._waiting | (self._unseen & self._closed() if real else set()):
                process.attend(partial(self._offer, signal))

    def _offer(self, signal: str) -> None:
        """Open the signal if that is what the automatic keeper would do for a train in sight."""
        box = self._process.box
        train = TrackEvent(1, sighting=Sighting(signal, "", 0, "ordinary", "standing"))
        supposed = step(box.post, box.state, FromTrack("supposed", train), box.now).state
        due = [duty.command for duty in intentions(box.post, supposed) if duty.at <= box.now]
        if due[:1] == [("open", signal)] and not box.hand.jobs:
            box.hand.jobs.append(Job(due[0], None))
