"""Signals, windows and bells out. MQTT gives a connection one will, so each output has its own."""

import asyncio
from collections.abc import Callable

from blockline.hardware.sensors import Sensors
from blockline.live.local_post import LocalPost
from broker.link import Link, Locate
from protocol.bells import LONGEST
from protocol.commands.internal import SensorsLost
from protocol.line.hardware import Output
from protocol.messages import Stroke
from protocol.readings import Readings

BEAT = 0.12  # seconds that a bell is on for one stroke, and off before the next
_ON = {"window": ("part", "red"), "contact": ("white",), "flap": ("down",)}


class Port:
    """One output. It listens to its own topic, to put right what anyone else sets there."""

    def __init__(self, output: Output, locate: Locate, lost: Callable[[], None]) -> None:
        self.output, self.strokes, self._lost = output, 0, lost
        self._wanted = self._heard = output.safe
        self._news = False
        self.link = Link(
            locate, [output.topic], self, (output.topic, output.safe), retain_will=True
        )

    def set(self, on: bool) -> None:
        if (payload := self.output.on if on else self.output.off) != self._wanted:
            self._wanted = payload
            self._send()

    def beat(self) -> None:
        if self._news and self._heard != self._wanted:
            self._send()
        if self.output.item == "bell":
            strike = self.strokes > 0 and self._wanted == self.output.off
            self.strokes -= strike
            self.set(strike)

    def _send(self) -> None:
        self._news = False
        self.link.publish(self.output.topic, self._wanted, retain=True)

    def connected(self) -> None:
        self._send()

    def disconnected(self) -> None:
        self._lost()

    def received(self, topic: str, payload: bytes, retained: bool) -> None:
        self._heard, self._news = payload, True


class Outputs:
    def __init__(self, local: LocalPost, locate: Locate, sensors: Sensors) -> None:
        post = local.post
        self._local, self._sensors = local, sensors
        # An output may find out before the sensors do that the network is gone.
        self.ports = [Port(output, locate, sensors.disconnected) for output in post.outputs]
        self._watched = {sensor.name for sensor in post.sensors if sensor.item == "treadle"}
        self._watched |= {post.contacts[s.name].name for s in post.sensors if s.item == "contact"}
        self._doubted: set[str] = set()
        self._outages = 0
        self._readings = local.readings

    def show(self, _: object, message: object) -> None:
        if isinstance(message, Readings):
            self._readings = message
            self._refresh()
        elif isinstance(message, Stroke):
            for port in self.ports:
                if (port.output.item, port.output.name) == ("bell", message.window):
                    port.strokes = min(port.strokes + 1, LONGEST)

    async def run(self) -> None:
        while True:
            self._refresh()
            for port in self.ports:
                port.beat()
            await asyncio.sleep(BEAT)

    def _refresh(self) -> None:
        readings, sensors = self._readings, self._sensors
        deaf, self._outages = (
            not sensors.link.up or sensors.outages > self._outages,
            sensors.outages,
        )
        for port in self.ports:
            item, name = port.output.item, port.output.name
            if item == "arm":
                port.set(self._trusted(name, deaf) and readings.lineside.arms.get(name) == "clear")
            elif item in _ON:
                port.set(readings.read(item, name) in _ON[item])

    def _trusted(self, signal: str, deaf: bool) -> bool:
        """A train may have taken a clear semaphore while its sensors went unheard."""
        local = self._local
        if self._readings.arm[signal] != "clear":
            self._doubted.discard(signal)
        elif (
            deaf
            and signal in self._watched - self._doubted
            and local.post.instruments[signal].ahead
        ):
            self._doubted.add(signal)
            asyncio.get_running_loop().call_soon(local.send, local.new_request(SensorsLost(signal)))
        return signal not in self._doubted
