"""Shares the screen among the drawings: a strip and an instrument, or a plan, fields and frame."""

from functools import partial

from blockline.terminal.canvas import Canvas
from blockline.terminal.drawing_inputs import View
from blockline.terminal.fields import draw_fields
from blockline.terminal.frame import draw_frame
from blockline.terminal.instrument import draw_instrument
from blockline.terminal.lookout import Whereabouts
from blockline.terminal.plan import draw_plan, plan_height
from blockline.terminal.strip import HEIGHT, draw_strip

WIDE, BESIDE = 160, 50  # from this many columns the register stands beside the case, so wide
TALL = 30
_FRAME = 7  # rows, with its indicators
_FIELDS = 11


def scene(
    view: View, trains: list[Whereabouts], width: int, height: int
) -> dict[str, partial[Canvas]]:
    """Each drawing, still to be made."""
    wide = width >= WIDE
    # The heading, the lines at the foot, and some of the register come first.
    rows, room = height - (8 if wide else 10), width - BESIDE * wide
    if not view.post.frame:
        return {
            "strip": partial(draw_strip, view, trains, width),
            "apparatus": partial(draw_instrument, view, room, rows - HEIGHT),
        }
    spacing = 1 + (rows >= plan_height(view.post.frame, 2) + _FRAME + 5)
    rows -= plan_height(view.post.frame, spacing) + _FRAME
    tall = rows >= _FIELDS + 2 or 7 <= rows < _FIELDS
    return {
        "strip": partial(draw_plan, view, trains, width, spacing),
        "apparatus": partial(draw_fields, view, room, rows - 2 * tall),
        "frame": partial(draw_frame, view, room, tall),
    }
