"""All that a drawing of the apparatus depends on, so that it is made again only on a change."""

from dataclasses import dataclass

from blockline.panel.canvas import AMBER, BRASS, Spot, Words
from blockline.panel.controls import Control
from protocol.line import Line, Post
from protocol.readings import Readings


@dataclass(frozen=True)
class View:
    line: Line
    post: Post
    readings: Readings
    controls: dict[Spot, Control]
    hand: Spot
    hinted: str = ""  # the command that is due
    struck: frozenset[str] = frozenset()  # windows whose bell is sounding
    crank: int = 0  # quarter turns
    plain: bool = False

    def label(self, spot: Spot, text: object, style: str = "") -> list[Words]:
        """A control's key and name. The hinted one is lit, and the hand points at its own."""
        control = self.controls[spot]
        if control.command == self.hinted:
            style = f"bold {AMBER}"
        cap: Words = (control.key, f"bold reverse {BRASS}", spot)
        held = spot == self.hand
        return [
            cap,
            ("▸" if held else " " if control.key else "", f"bold {AMBER}", spot),
            (text, f"{style} underline" if held else style, spot),
        ]
