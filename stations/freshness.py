"""One circuit to another post: is what arrives on it fresh, and is anyone there?"""

from dataclasses import dataclass, field

from protocol.messages import Counters, Current, Tally
from protocol.node import SILENCE

MAIL = "mail"  # a circuit for the telegraph and the lineman; the others are named by direction
_LIVES = 32  # that are remembered


@dataclass(slots=True)
class Circuit:
    far: str
    name: str
    window: str  # empty on a mail circuit
    sent: int = 0
    received: int = 0
    hail: str = ""  # the life last heard claiming the far end
    life: str = ""  # the life that has proved itself, by naming ours
    latest: float = -1.0  # its newest sending time
    offset: float = 0.0  # our real time less its own, by the quickest message
    heard_at: float | None = None  # by the stopwatch
    news: Counters | None = None  # the last counters that the core was given
    told: tuple[Tally, ...] = ()  # the last tallies sent
    # When each earlier life fell silent, by its own clock.
    replaced: dict[str, float] = field(default_factory=dict)

    def outlived(self, message: Current) -> bool:
        """It was sent before another life took its sender's place. A rival may yet come back."""
        return message.sent < self.replaced.get(message.life, 0.0)

    def fresh(self, message: Current, real: float) -> bool:
        """Take in a message that names our life. A replay, or a very late one, is not fresh."""
        if message.life != self.life:
            earlier = [*self.replaced.items(), (self.life, self.latest + SILENCE)]
            self.replaced = dict(earlier[-_LIVES:])
            self.life, self.latest, self.received = message.life, -1.0, 0
            self.offset = real - message.sent
        delay = real - message.sent
        if message.number > self.received:
            self.received = message.number
        if message.sent < self.latest:
            return False
        # Two clocks drift apart, and a machine may sleep, so the offset may grow with each message.
        if message.sent > self.latest:
            self.offset = min(delay, self.offset + max(0.01, (delay - self.offset) / 8))
        self.latest = message.sent
        return delay - self.offset < SILENCE
