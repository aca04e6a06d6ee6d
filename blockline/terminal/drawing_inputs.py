"""All that a drawing of the apparatus depends on, so that it is made again only on a change."""

from collections.abc import Iterator
from dataclasses import dataclass

from blockline.terminal import say
from blockline.terminal.canvas import AMBER, CAP, STEEL, Span
from blockline.views.controls import USUAL, Control, Spot
from protocol.grammar import Words
from protocol.line.model import Line, Post
from protocol.readings import Readings


@dataclass(frozen=True)
class View:
    line: Line
    post: Post
    readings: Readings
    controls: dict[Spot, Control]
    hand: Spot
    hinted: Words = ()  # the command that is due
    struck: frozenset[str] = frozenset()  # windows whose bell is sounding
    crank: int = 0  # quarter turns
    plain: bool = False

    def tint(self, spot: Spot, style: str) -> str:
        """The hinted control is lit, and the one in hand is underlined."""
        lit = self.controls[spot].command.words == self.hinted
        return (f"bold {AMBER}" if lit else style) + " underline" * (spot == self.hand)

    def cap(self, spot: Spot) -> Span:
        """One column: a control's key, or else the hand if it is there."""
        key = self.controls[spot].key
        return (key, CAP, spot) if key else self._pointer(spot)

    def _pointer(self, spot: Spot) -> Span:
        return ("▸" if spot == self.hand else " ", f"bold {AMBER}", spot)

    def label(self, spot: Spot, text: object, style: str = "") -> list[Span]:
        key = (self.controls[spot].key, CAP, spot)
        return [key, self._pointer(spot), (text, self.tint(spot, style), spot)]

    def switches(self, *items: str) -> Iterator[list[Span]]:
        """Those of these items that the post has, each in words. An unusual position stands out."""
        for item in items:
            if (item, "") in self.controls:
                value = self.readings.read(item)
                usual = value == USUAL[item]
                yield self.label((item, ""), say(f"{item}-{value}"), STEEL if usual else AMBER)
