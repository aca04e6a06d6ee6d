"""Whether a real signal may show clear, and what is said of devices that are out of order."""

import asyncio
from collections.abc import Sequence
from time import monotonic

from blockline.hardware.port import Port
from blockline.hardware.sensors import Sensors, Watched
from blockline.live.local_post import LocalPost
from broker.link import Link
from protocol.commands.internal import DeviceReport, Internal, SensorsLost
from protocol.readings import Readings

_CONNECTING = 8.0  # seconds that a device's connection may lag behind the post's own


class Trust:
    def __init__(self, local: LocalPost, sensors: Sensors, ports: Sequence[Port]) -> None:
        self._local, self._sensors, self._ports = local, sensors, ports
        post = local.post
        # Those that tell when a train has taken each signal.
        self._guards: dict[str, list[Watched]] = {name: [] for name in post.instruments}
        for each in sensors.all:
            if each.sensor.item == "treadle":
                self._guards[each.sensor.name].append(each)
            elif each.sensor.item == "contact":
                self._guards[post.contacts[each.sensor.name].name].append(each)
        self._clear: set[str] = set()
        self._doubted: set[str] = set()  # until the arm is next at stop
        self._outages, self._missed = 0, dict.fromkeys(sensors.all, 0)
        self._said: dict[tuple[str, str], DeviceReport] = {}
        self._connected_at: dict[Link, float] = {}  # when each link was last as it should be

    def held(self, readings: Readings) -> set[str]:
        """The signals that a train could take, or could have taken, unheard."""
        sensors, held = self._sensors, set()
        deaf, self._outages = (
            not sensors.link.up or sensors.outages > self._outages,
            sensors.outages,
        )
        for signal, guards in self._guards.items():
            missed = any(each.missed > self._missed[each] for each in guards)
            if not self._note_arm(signal, readings.arm[signal] == "clear"):
                continue
            if not (guards and self._local.post.instruments[signal].ahead):
                continue
            if (deaf or missed) and signal not in self._doubted:
                self._doubted.add(signal)
                self._tell(SensorsLost(signal))
            if signal in self._doubted or any(g.unready or self._trouble(g) for g in guards):
                held.add(signal)
        self._missed = {each: each.missed for each in sensors.all}
        return held

    def _note_arm(self, signal: str, clear: bool) -> bool:
        if not clear:
            self._clear.discard(signal)
            self._doubted.discard(signal)
            return False
        guards = self._guards[signal]
        for each in guards:
            # A retained payload may be stale, so it counts only if no treadle would see the train.
            alone = each.sensor.item == "treadle" or len(guards) == 1
            just_cleared = signal not in self._clear
            each.stuck |= (each.left_on and alone) or (each.debounce.is_on and just_cleared)
            each.unready = (each.unready or just_cleared) and not each.debounce.ready(monotonic())
        self._clear.add(signal)
        return True

    def _trouble(self, each: Watched) -> DeviceReport | None:
        item, name, link = each.sensor.item, each.sensor.name, self._sensors.link
        if each.sensor.topic in link.refused or self._lagging(link):
            return DeviceReport(item, name, "deaf")
        if each.garbled:
            return DeviceReport(item, name, "garbled", each.garbled)
        return DeviceReport(item, name, "stuck") if each.stuck else None

    def _fault(self, port: Port) -> DeviceReport | None:
        item, name = port.output.item, port.output.name
        if port.link.refused or self._lagging(port.link):
            return DeviceReport(item, name, "unreachable")
        return DeviceReport(item, name, "contested") if port.contested else None

    def _lagging(self, link: Link) -> bool:
        now = monotonic()
        if link.up or not self._local.link.up or link not in self._connected_at:
            self._connected_at[link] = now
        return now - self._connected_at[link] > _CONNECTING

    def report(self) -> None:
        """Each change for the worse or the better is written in the register, once."""
        found = [*map(self._trouble, self._sensors.all), *map(self._fault, self._ports)]
        troubles = {(trouble.item, trouble.name): trouble for trouble in found if trouble}
        for device in self._said.keys() - troubles.keys():
            self._tell(DeviceReport(*device, "sound"))
        for device, trouble in troubles.items():
            if device not in self._said or self._said[device].condition != trouble.condition:
                self._tell(trouble)
        self._said = troubles

    def _tell(self, news: Internal) -> None:
        """Not at once: the post may be in the middle of a turn."""
        asyncio.get_running_loop().call_soon(self._local.send, self._local.new_request(news))
