"""A ringing in progress, at either end of a wire."""

from dataclasses import dataclass

from protocol.bells import LONGEST, SILENCE, recognise
from protocol.messages import Rhythm


@dataclass(slots=True)
class Ringing:
    number: int = 0
    times: tuple[float, ...] = ()
    ends: float | None = None  # the real time at which silence will have ended it
    began: float = 0.0
    by_hand: bool = False

    @property
    def code(self) -> str:
        return recognise(self.times)

    def turn(self, at: float | None, real: float) -> None:
        """Crank one more turn: at a given point of a rhythm, or by hand at this instant."""
        if self.ends is None:
            self.number, self.times, self.began = self.number + 1, (), real
        self.times = (*self.times, real - self.began if at is None else at)[:LONGEST]
        self.ends, self.by_hand = real + SILENCE, at is None

    def hear(self, ring: Rhythm, real: float) -> tuple[float, ...]:
        """The turns of `ring` that have not been sounded yet."""
        if ring.number > self.number:
            self.number, self.times, self.ends = ring.number, (), real
        if ring.number < self.number or self.ends is None:
            return ()
        new = ring.times[len(self.times) :]
        self.times += new
        self.ends = real + SILENCE + 0.5
        return new
