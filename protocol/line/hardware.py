"""A post's real sensors and outputs, as MQTT topics and payloads."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Sensor:
    item: str
    name: str
    topic: str
    on: bytes
    off: bytes
    quiet: float  # seconds it must have been off before it counts again

    def reading(self, payload: bytes) -> bool | None:
        """Whether a payload says on. None if it is not one of this sensor's two."""
        return {self.on.strip(): True, self.off.strip(): False}.get(payload.strip())


@dataclass(frozen=True, slots=True)
class Output:
    """On is a clear arm, a red window, a white small window, a fallen flap or a sounding bell."""

    item: str
    name: str
    topic: str
    on: bytes
    off: bytes

    @property
    def safe(self) -> bytes:
        """What it shows once its post is gone."""
        return self.on if self.item == "window" else self.off
