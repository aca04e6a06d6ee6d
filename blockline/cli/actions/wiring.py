"""What `line test` does: shows each sensor as it fires, and works each output in turn."""

import asyncio
from collections.abc import Sequence
from functools import partial
from math import inf

from blockline.hardware.outputs import BEAT
from blockline.hardware.port import Port
from blockline.hardware.sensors import unknown
from blockline.i18n import say
from blockline.live.client import Client
from blockline.live.site import Site
from broker.link import Link, race
from protocol.errors import BadInput, Refused
from protocol.i18n import Phrase, printable
from protocol.line.hardware import Output, Sensor
from protocol.line.model import Post

_HEARTBEAT = 1.5  # seconds in which a running post is heard
_CONNECTING = 6.0


def _tell(post: Post, device: Sensor | Output, news: Phrase) -> None:
    print(printable(f"{post.id} {device.item}.{device.name}  {device.topic}  {news}"))


class SensorWatch:
    def __init__(self, site: Site, post: Post) -> None:
        self.post, self.silent, self.faulty = post, list(post.sensors), False
        topics = sorted({sensor.topic for sensor in post.sensors})
        self.link = Link(partial(site.locate, post.id), topics, self, essential=False)

    def connected(self) -> None:
        for sensor in self.post.sensors:
            if sensor.topic in self.link.refused:
                self.faulty = True
                _tell(self.post, sensor, say("wiring-refused"))

    def disconnected(self) -> None:
        pass

    def received(self, topic: str, payload: bytes, retained: bool) -> None:
        here = [sensor for sensor in self.post.sensors if sensor.topic == topic]
        garbled = unknown(here, payload)
        self.faulty |= bool(garbled)
        for sensor in here:
            if (reading := sensor.reading(payload)) is not None:
                news = say("wiring-on" if reading else "wiring-off")
            elif garbled:
                on, off = (word.strip().decode() for word in (sensor.on, sensor.off))
                news = say("wiring-garbled", garbled, on=on, off=off)
            else:
                continue
            _tell(self.post, sensor, say("wiring-retained", news) if retained else news)
            if reading and not retained and sensor in self.silent:
                self.silent.remove(sensor)


async def _work(site: Site, client: Client, post: Post, output: Output, hold: float) -> bool:
    """On, then off. Its will leaves it as it would be with its post gone."""
    port, worked = Port(output, partial(site.locate, post.id), lambda: None), False

    async def on_and_off() -> None:
        nonlocal worked
        if not await client.until(lambda: port.link.up, _CONNECTING) or port.link.refused:
            _tell(post, output, say("wiring-refused"))
            return
        for on, payload in ((True, output.on), (False, output.off)):
            port.set(on)
            _tell(post, output, say("wiring-sent", payload.decode()))
            await asyncio.sleep(min(hold, BEAT) if on and output.item == "bell" else hold)
        worked = True

    await race(port.link.run(inf), on_and_off())
    return worked


async def try_wiring(site: Site, posts: Sequence[Post], hold: float, listen: float) -> None:
    if not any(post.sensors or post.outputs for post in posts):
        raise BadInput(say("wiring-none"))
    site.require_broker()
    watches, worked = [SensorWatch(site, post) for post in posts if post.sensors], list[bool]()

    async def in_turn(client: Client) -> None:
        await asyncio.sleep(_HEARTBEAT)
        for post in (post for post in posts if post.outputs and hold):
            for output in post.outputs:
                if client.liveness.alive(post.id):  # its signals may be protecting a train
                    _tell(post, output, say("wiring-running"))
                else:
                    worked.append(await _work(site, client, post, output, hold))
        if watches:
            print(say("wiring-listening"))
            await asyncio.sleep(listen)

    async with Client.open(site.line, site.locate, 1) as client:
        try:
            await race(in_turn(client), *(watch.link.run(inf) for watch in watches))
        finally:
            for watch in watches:
                for sensor in watch.silent:
                    _tell(watch.post, sensor, say("wiring-silent"))
    if not all(worked) or any(watch.faulty for watch in watches):
        raise Refused(say("wiring-faulty"))
