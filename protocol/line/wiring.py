"""Ties the sensors and outputs of a line file to the apparatus that each post has."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from protocol.grammar import OneOf
from protocol.i18n import say
from protocol.line.hardware import Output, Sensor
from protocol.line.model import FRENCH, Post
from protocol.line.schema import (
    ArmTable,
    HardwareTable,
    LightTable,
    Mistake,
    PostTable,
    SensorTable,
    post_key,
    unknown,
)
from protocol.slots import signals

TRAIN_QUIET, CRANK_QUIET = 2.0, 0.05  # seconds; longer than between two axles, or two bounces
_TOPIC = re.compile(r"(?!\$|blockline/|/+$)[^\s#+*>{}\x00-\x1f\x7f-\x9f]{1,200}")


def _parts(post: Post) -> dict[tuple[str, str], OneOf]:
    """What may follow each key of `sensors` and `outputs` at this post."""
    every, windows = post.instruments.items(), OneOf(post.windows)
    by_signal = {name: i.contact for name, i in every if i.contact}
    by_signal |= {french: by_signal[name] for french, name in FRENCH.items() if name in by_signal}
    return {
        ("sensors", "platform"): OneOf([name for name, i in every if not i.rear], FRENCH),
        ("sensors", "treadle"): signals(post, "treadle"),
        ("sensors", "contact"): OneOf(post.contacts, by_signal),
        ("sensors", "crank"): signals(post),
        ("sensors", "ring"): windows,
        ("outputs", "arm"): signals(post),
        ("outputs", "contact"): signals(post, "contact"),
        **{("outputs", item): windows for item in ("window", "flap", "bell")},
    }


class Wirer:
    def __init__(self, styles: HardwareTable) -> None:
        self._styles = styles
        self._mistakes: list[Mistake] = []
        self._users: dict[str, list[str]] = {}  # each topic's keys
        self._written: list[tuple[str, str]] = []  # each output's topic and key

    def wire(self, table: PostTable, post: Post) -> Post:
        sensors, outputs = [], []
        for (group, item), names in _parts(post).items():
            devices: Mapping[str, SensorTable | ArmTable | LightTable]
            devices = getattr(getattr(table, group), item)
            for written, device in devices.items():
                key = post_key(post.name, group, item, written)
                if not (name := names.read(written)):
                    self._mistakes.append((key, unknown(written, names.names)))
                elif isinstance(device, SensorTable):
                    own = (
                        self._styles.sensor.quiet if item not in ("crank", "ring") else CRANK_QUIET
                    )
                    quiet = next(q for q in (device.quiet, own, TRAIN_QUIET) if q is not None)
                    sensors.append(Sensor(item, name, *self._fit(key, device), quiet))
                else:
                    outputs.append(Output(item, name, *self._fit(key, device)))
                    self._written.append((outputs[-1].topic, key))
        return replace(post, sensors=tuple(sensors), outputs=tuple(outputs))

    def _fit(
        self, key: str, device: SensorTable | ArmTable | LightTable
    ) -> tuple[str, bytes, bytes]:
        """A device's own topic and payloads, or else those of its kind."""
        styles = self._styles
        style = {SensorTable: styles.sensor, ArmTable: styles.signal}.get(
            type(device), styles.light
        )
        topic, on, off = (
            str(getattr(device if field in device.model_fields_set else style, field))
            for field in ("topic", "on", "off")
        )
        if "{id}" in topic and not device.id:
            self._mistakes.append((key, say("line-no-id")))
        elif device.id and "{id}" not in topic:
            self._mistakes.append((key, say("line-id-unused", topic=topic[:80])))
        elif not _TOPIC.fullmatch(topic := topic.replace("{id}", device.id)):
            self._mistakes.append((key, say("line-topic", topic=topic[:80])))
        if on.strip() == off.strip():
            self._mistakes.append((key, say("line-payloads")))
        self._users.setdefault(topic, []).append(key)
        return topic, on.encode(), off.encode()

    def mistakes(self) -> Iterator[Mistake]:
        """Sensors may share a topic. An output must have its own."""
        yield from self._mistakes
        for topic, key in self._written if not self._mistakes else ():
            if other := next((user for user in self._users[topic] if user != key), None):
                self._users[topic] = []  # told once
                yield key, say("line-topic-shared", topic=topic, other=other)
