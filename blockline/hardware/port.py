"""One output. MQTT gives a connection one will, so each output has a connection of its own."""

from collections.abc import Callable
from time import monotonic

from broker.link import Link, Locate
from protocol.line.hardware import Output

# JMRI's lights publish again each change that they hear. To answer every such echo would feed a
# loop, so an output is put right only once its topic is still, and ever more slowly. Only a
# signal that should be at stop is always put right at once.
_SETTLING, _SLOWEST = 1.0, 4.0  # seconds
_PEACE = 10.0  # seconds without a wrong payload, after which all is forgotten
_CONTESTED = 8  # wrong payloads


class Port:
    """It listens to its own topic, to put right what anyone else sets there."""

    def __init__(self, output: Output, locate: Locate, lost: Callable[[], None]) -> None:
        self.output, self.strokes, self._lost = output, 0, lost
        self._wanted = output.safe
        self._heard: bytes | None = None  # since it last sent
        self._heard_at = self._wrong_at = 0.0
        self._wrongs = self._corrections = 0
        will = (output.topic, output.safe)
        self.link = Link(locate, [output.topic], self, will, retain_will=True, essential=False)

    @property
    def contested(self) -> bool:
        return self._wrongs >= _CONTESTED

    def set(self, on: bool) -> None:
        if (payload := self.output.on if on else self.output.off) != self._wanted:
            self._wanted = payload
            self._send()

    def beat(self) -> None:
        now = monotonic()
        if self._heard not in (None, self._wanted):
            urgent = self.output.item == "arm" and self._wanted == self.output.safe
            if urgent or now - self._heard_at >= min(_SETTLING * 2**self._corrections, _SLOWEST):
                self._corrections = min(self._corrections + 1, 8)
                self._send()
        elif now - self._wrong_at > _PEACE:
            self._wrongs = self._corrections = 0
        if self.output.item == "bell":
            strike = self.strokes > 0 and self._wanted == self.output.off
            self.strokes -= strike
            self.set(strike)

    def _send(self) -> None:
        self._heard = None
        self.link.publish(self.output.topic, self._wanted, retain=True)

    def connected(self) -> None:
        self._send()

    def disconnected(self) -> None:
        self._lost()

    def received(self, topic: str, payload: bytes, retained: bool) -> None:
        if retained:  # from before it connected, and it has just written over that
            return
        self._heard, self._heard_at = payload, monotonic()
        if payload != self._wanted:
            self._wrongs, self._wrong_at = self._wrongs + 1, self._heard_at
