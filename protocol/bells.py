"""The three bell codes (art. 14), as rhythms of the crank."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

TURN = 0.35  # seconds for one unhurried turn
RHYTHMS = {"1": (TURN,) * 4, "2": (), "3": (1.0,) * 4}  # the gaps between turns
SILENCE = 2.2  # a pause this long ends a ringing
LONGEST = 16  # turns in one ringing
_BREAK = 0.65  # a shorter gap is heard as no break


def recognise(times: Sequence[float]) -> str:
    """Name the code from the times of its turns. One gap in four may be out of rhythm."""
    gaps = [later - earlier for earlier, later in pairwise(times)]
    if len(times) == 1:
        return "2"
    if len(times) != 5 or max(gaps) >= SILENCE:
        return "unclear"
    breaks = sum(gap >= _BREAK for gap in gaps)
    if breaks <= 1 and max(gaps) < 1.0:
        return "1"
    if breaks >= 3 and min(gaps) > 0.4 * median(gaps):
        return "3"
    return "unclear"
