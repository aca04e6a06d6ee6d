"""The clock of an exercise without hints. It goes by what the trainee can see, and by no duty.

A brisk clock slows down when a duty falls due, and so would tell when to ring bell 3.
"""

from blockline.views.duty_kinds import TOLD
from protocol.readings import Readings

LINGER = 10.0  # seconds at ×1 after anything has moved or been written
WATCHING, AT_REST = 10, 60


class BlindPace:
    def __init__(self) -> None:
        self._readings: Readings | None = None
        self._moved = 0.0

    def see(self, readings: Readings, now: float) -> None:
        last, self._readings = self._readings, readings
        if not last or _visible(last) != _visible(readings):
            self._moved = now

    def speed(self, now: float) -> int:
        seen = self._readings
        if not seen or seen.cranking or now - self._moved < LINGER:
            return 1
        if any(duty.reason in TOLD and duty.at <= now for duty in seen.duties):
            return 1  # it is on the screen
        return AT_REST if seen.at_rest else WATCHING


def _visible(readings: Readings) -> object:
    return readings.entries, readings.sector, readings.flap
