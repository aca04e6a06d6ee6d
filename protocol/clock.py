"""Line time: seconds since midnight of the first day."""

import re
from dataclasses import dataclass

from protocol.grammar import Value
from protocol.i18n import say

MORNING = 6 * 3600.0
DAY = 24 * 3600
FASTEST = 1000
LATEST = 1e10  # three centuries: a time beyond it is a mistake, and nobody waits for it


@dataclass(frozen=True, slots=True)
class Clock:
    """Line time as it follows from real time, which the caller supplies."""

    time: float = MORNING
    real: float = 0.0  # the real instant at which `time` was read
    rate: float = 1.0  # 0 while paused

    def read(self, real: float) -> float:
        return self.time + (real - self.real) * self.rate

    def when(self, time: float) -> float:
        """The real instant at which the clock will have reached `time`."""
        if self.rate:
            return self.real + (time - self.time) / self.rate + 1e-7  # never a rounding short
        return self.real if time <= self.time else float("inf")


def day_of(time: float) -> int:
    """The first is day 1."""
    return int(time // DAY) + 1


def show_time(time: float, seconds: bool = True) -> str:
    minutes, second = divmod(int(time) % DAY, 60)
    shown = f"{minutes // 60:02}:{minutes % 60:02}"
    return f"{shown}:{second:02}" if seconds else shown


def _read_duration(word: str) -> str | None:
    found = re.fullmatch(
        r"(?:([0-9]{1,3})h)?(?:([0-9]{1,4})m(?:in)?)?(?:([0-9]{1,6})s)?", word.lower()
    )
    if not found or not word:
        return None
    hours, minutes, seconds = (int(part or 0) for part in found.groups())
    return f"{hours * 3600 + minutes * 60 + seconds}s"


DURATION = Value(say("a-duration"), _read_duration)


def seconds(duration: str) -> int:
    """The length of a duration as `DURATION` spells it."""
    return int(duration[:-1])
