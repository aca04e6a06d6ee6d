"""What travels on the two wires, as an onlooker can tell it from readings and strokes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from protocol.line.model import BLOCKING, Direction, Line
from protocol.messages import Stroke
from protocol.readings import Readings


@dataclass(frozen=True)
class Impulse:
    sender: str
    receiver: str
    wire: Direction
    kind: Literal["turn", "bell"]


class Impulses:
    def __init__(self, line: Line) -> None:
        self._line, self._sectors = line, dict[tuple[str, str], int]()

    def hear(self, party: str, message: object) -> Iterator[Impulse]:
        windows = post.windows if (post := self._line.posts.get(party)) else {}
        if isinstance(message, Stroke) and (window := windows.get(message.window)):
            yield Impulse(window.far, party, window.direction, "bell")
        if not isinstance(message, Readings):
            return
        # A section's first post cranks its window toward red, and its last post back to white.
        for name, window in windows.items():
            sector = message.sector[name]
            moved, self._sectors[party, name] = (
                sector - self._sectors.get((party, name), sector),
                sector,
            )
            ends = (party, window.far) if moved > 0 else (window.far, party)
            for _ in range(min(abs(moved), BLOCKING) * window.entry):
                yield Impulse(*ends, window.direction, "turn")
