"""Where the keeper believes the trains to be: in sight, announced, or sent on."""

from collections.abc import Iterator
from typing import NamedTuple

from blockline.host.core.course import SIGHT
from protocol.line import Instrument, Post
from protocol.readings import Readings, Seen


class Whereabouts(NamedTuple):
    train: str  # empty if its number is not known
    at: Instrument
    # 0 at the signal, -1 and 1 at the edge of sight, -2 and 2 at the posts in rear and ahead.
    place: float


class Lookout:
    def __init__(self, post: Post) -> None:
        self._post = post
        self._blocked: dict[str, float] = {}  # when each section in rear began to turn red
        self._left: dict[str, tuple[str, float]] = {}  # the train last sent on, and when

    def look(self, before: Readings, after: Readings, now: float) -> None:
        in_sight = {(train.signal, train.serial) for train in after.trains}
        for train in before.trains:
            if (train.signal, train.serial) not in in_sight and train.phase != "standing":
                self._left[train.signal] = (train.train, now)
        for name, window in self._post.windows.items():
            was, colour = before.window[name], after.window[name]
            if window.entry and colour == "white" != was:
                self._left.pop(window.instrument, None)
            elif not window.entry and was == "white":
                self._blocked[window.instrument] = now

    def trains(self, readings: Readings, now: float) -> Iterator[Whereabouts]:
        for name, at in self._post.instruments.items():
            seen = [train for train in readings.trains if train.signal == name]
            if not seen and _announced(at, readings):
                waited = now - self._blocked.get(name, now)
                yield Whereabouts("", at, -2 + waited / (waited + 150))
            if at.ahead and (name in self._left or readings.window[at.ahead.name] != "white"):
                train, since = self._left.get(name, ("", now - at.running / 2))
                if readings.working[name] == "block" or now - since < at.running:
                    yield Whereabouts(train, at, 1 + min(1, (now - since) / at.running))
            yield from (Whereabouts(t.train, at, _place(at, t, now)) for t in seen)


def _announced(at: Instrument, readings: Readings) -> bool:
    if not at.rear or readings.contact[at.name] == "white":
        return False
    gone_by = any(duty.command == ("release", at.name) for duty in readings.duties)
    return readings.window[at.rear.name] != "white" and not gone_by


def _place(at: Instrument, train: Seen, now: float) -> float:
    run = max(0.0, now - train.since) * at.speed
    if train.phase == "passed":
        return min(1.0, 0.4 + 0.6 * run / (at.contact_at - at.signal_at))
    if train.phase == "standing":
        return 0.0 if at.rear else -0.3
    return min(0.0, run / SIGHT - (1 if at.rear else 0.3))
