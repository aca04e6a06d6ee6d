"""Signals, windows and bells out."""

import asyncio

from blockline.hardware.port import Port
from blockline.hardware.sensors import Sensors
from blockline.hardware.trust import Trust
from blockline.live.local_post import LocalPost
from broker.link import Locate
from protocol.bells import LONGEST
from protocol.messages import Stroke
from protocol.readings import Readings

BEAT = 0.12  # seconds that a bell is on for one stroke, and off before the next
_ON = {"window": ("part", "red"), "contact": ("white",), "flap": ("down",)}


class Outputs:
    def __init__(self, local: LocalPost, locate: Locate, sensors: Sensors) -> None:
        # An output may find out before the sensors do that the network is gone.
        self.ports = [Port(output, locate, sensors.disconnected) for output in local.post.outputs]
        self._trust, self._readings = Trust(local, sensors, self.ports), local.readings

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
            self._trust.report()
            for port in self.ports:
                port.beat()
            await asyncio.sleep(BEAT)

    def _refresh(self) -> None:
        readings, held = self._readings, self._trust.held(self._readings)
        for port in self.ports:
            item, name = port.output.item, port.output.name
            if item == "arm":
                port.set(name not in held and readings.lineside.arms.get(name) == "clear")
            elif item in _ON:
                port.set(readings.read(item, name) in _ON[item])
