"""The faults of the wires themselves. They lie outside the core, which is never told of them."""

import heapq
from random import Random

from protocol.grammar import Words
from protocol.line.model import Post
from protocol.messages import Current

LOSS, REPEAT, DELAY = 0.2, 0.2, 0.4  # on a noisy wire; the delay is in real seconds
MOST_HELD = 256


class Wiring:
    def __init__(self, post: Post) -> None:
        self._post = post
        self._faults: tuple[Words, ...] = ()
        self.cut: set[str] = set()
        self.dead_bells: set[str] = set()
        self.noise: dict[str, Random] = {}
        self.held: dict[str, list[Current]] = {}
        self._late: list[tuple[float, int, str, Current]] = []
        self._count = 0

    def lay(self, faults: tuple[Words, ...]) -> list[tuple[str, Current]]:
        """Take the host's list of faults. Returns the held messages that it lets through."""
        if faults == self._faults:
            return []
        new, self._faults = [f for f in faults if f not in self._faults], faults
        noise, held, self.noise, self.held = self.noise, self.held, {}, {}
        self.cut, self.dead_bells, freed = set(), set(), []
        for fault in faults:
            match fault:
                case ("bell", self._post.id, window):
                    self.dead_bells.add(window)
                case ("cut", *wire) if window := self._window(wire, either_end=True):
                    self.cut.add(window)
                case ("noisy", *wire, seed) if window := self._window(wire, either_end=True):
                    self.noise[window] = noise.get(window) or Random(f"{seed} {self._post.id}")
                case ("hold", *wire) if window := self._window(wire):
                    self.held[window] = held.pop(window, [])
                case ("drop", *wire, _) if fault in new and (window := self._window(wire)):
                    self.held.get(window, []).clear()
                case ("deliver", *wire, turns, _) if fault in new and (
                    window := self._window(wire)
                ):
                    kept = self.held.get(window, [])
                    found = [m for m in kept if m.counters and str(m.counters.turns) == turns]
                    freed += [(window, message) for message in found[:1]]
        return freed + [(window, message) for window, kept in held.items() for message in kept]

    def _window(self, wire: list[str], either_end: bool = False) -> str:
        """Our window on the wire `SENDER RECEIVER DIRECTION`, if we have one."""
        if len(wire) != 3:
            return ""
        far, here = wire[1::-1] if either_end and wire[0] == self._post.id else wire[:2]
        window = self._post.wires.get((far, wire[2])) if here == self._post.id else None
        return window.name if window else ""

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
