"""Incoming strokes, put back into their rhythm: a fast clock delivers a whole ringing at once."""

from collections import deque
from dataclasses import dataclass, field

from protocol.bells import SILENCE
from protocol.messages import Stroke

FLASH = 0.2  # seconds for which a stroke is seen
_BETWEEN = 1.0  # the least pause between two ringings
_BACKLOG = 5.0  # a ringing that would begin later than this is left to its flap


@dataclass
class Peal:
    """One ringing of one bell."""

    window: str
    began: float
    strokes: list[float] = field(default_factory=list)  # seconds after `began`
    sounded: int = 0
    heard: float = 0.0  # when its last stroke came in


class Bells:
    def __init__(self) -> None:
        self._peals: deque[Peal] = deque(maxlen=16)

    def hear(self, stroke: Stroke, real: float) -> None:
        peal = next((p for p in reversed(self._peals) if p.window == stroke.window), None)
        if not peal or stroke.at <= peal.strokes[-1]:
            free = peal.began + peal.strokes[-1] + _BETWEEN if peal else real
            if free > real + _BACKLOG:
                return
            self._peals.append(peal := Peal(stroke.window, max(real, free) - stroke.at))
        peal.strokes.append(stroke.at)
        peal.heard = real

    def strike(self, real: float) -> bool:
        """Whether a stroke has fallen due since the last call."""
        before = sum(peal.sounded for peal in self._peals)
        for peal in self._peals:
            peal.sounded = sum(peal.began + at <= real for at in peal.strokes)
        return sum(peal.sounded for peal in self._peals) > before

    def ringing(self, real: float, within: float = SILENCE + 1) -> list[Peal]:
        """The bells struck in the last moments, oldest first."""
        heard = (peal for peal in self._peals if peal.sounded)
        return [p for p in heard if real - p.began - p.strokes[p.sounded - 1] < within]


def rhythm(times: list[float] | tuple[float, ...]) -> str:
    """`●●●●●` for bell 1, and `●  ●  ●  ●  ●` for bell 3."""
    gaps = (later - earlier for earlier, later in zip((*times[:1], *times), times, strict=False))
    return "".join(" " * min(4, int(gap / 0.45)) + "●" for gap in gaps)
