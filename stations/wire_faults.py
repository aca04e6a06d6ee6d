"""The faults of the wires themselves. They lie outside the core, which is never told of them."""

import heapq
from random import Random

from protocol import faults
from protocol.grammar import Words
from protocol.line.model import Post
from protocol.messages import Current

LOSS, REPEAT, DELAY = 0.2, 0.2, 0.4  # on a noisy wire; the delay is in real seconds
MOST_HELD = 256


class WireFaults:
    def __init__(self, post: Post) -> None:
        self._post = post
        self.lying: tuple[Words, ...] = ()
        self.cut: set[str] = set()
        self.dead_bells: set[str] = set()
        self.noise: dict[str, Random] = {}
        self.held: dict[str, list[Current]] = {}
        self._late: list[tuple[float, int, str, Current]] = []
        self._count = 0

    def lay(self, lying: tuple[Words, ...]) -> list[tuple[str, Current]]:
        """Take the host's list of faults. Returns the held messages that it lets through."""
        before, self.lying = self.lying, lying
        noise, held, self.noise, self.held = self.noise, self.held, {}, {}
        self.cut, self.dead_bells, freed = set(), set(), []
        for words in lying:
            fault = faults.LineFault.read(words)
            if not (fault and (window := fault.window(self._post))):
                continue
            name = window.name
            match fault:
                case faults.DeadBell():
                    self.dead_bells.add(name)
                case faults.CutWire():
                    self.cut.add(name)
                case faults.NoisyWire(seed=seed):
                    self.noise[name] = noise.get(name) or Random(f"{seed} {self._post.id}")
                case faults.Held():
                    self.held[name] = held.pop(name, [])
                case faults.Dropped() if words not in before:
                    self.held.get(name, []).clear()
                case faults.LetThrough(turns=turns) if words not in before:
                    kept = self.held.get(name, [])
                    freed += [(name, m) for m in kept if m.counters and m.counters.turns == turns][
                        :1
                    ]
        return freed + [(window, message) for window, kept in held.items() for message in kept]

    @property
    def impaired(self) -> set[tuple[int, str]]:
        ways = (self.cut, self.noise, self.held)
        return {(way, window) for way, windows in enumerate(ways) for window in windows}

    def carry(self, window: str, message: Current, real: float, rate: float) -> bool:
        """Whether a message arrives now. If not, it is lost, held, or comes from `late`."""
        if window in self.cut:
            return False
        if (kept := self.held.get(window)) is not None:
            if len(kept) < MOST_HELD and all(m.counters != message.counters for m in kept):
                kept.append(message)
            return False
        if not (noise := self.noise.get(window)):
            return True
        for chance in (1 - LOSS, REPEAT):
            if noise.random() < chance and len(self._late) < MOST_HELD:
                self._count += 1
                arrives = real + noise.random() * DELAY / max(rate, 1)
                heapq.heappush(self._late, (arrives, self._count, window, message))
        return False

    @property
    def due(self) -> float | None:
        return self._late[0][0] if self._late else None

    def late(self, real: float) -> list[tuple[str, Current]]:
        arrived = []
        while self._late and self._late[0][0] <= real:
            arrived.append(heapq.heappop(self._late)[2:])
        return arrived
