"""Where the keeper believes the trains to be: in sight, announced, or sent on."""

from collections.abc import Iterator
from typing import NamedTuple

from blockline.host.traffic.course import BRANCH_SPEED, SIGHT, SIGHT_AT_FRAME
from protocol.commands.block import Release
from protocol.line.model import Instrument, Post
from protocol.readings import Readings, Seen

PLATFORM = -0.3  # the place of a train that has yet to leave a station


class Whereabouts(NamedTuple):
    train: str  # empty if its number is not known
    signal: str
    # 0 at the signal, -1 and 1 at the edge of sight, -2 and 2 at the posts in rear and ahead.
    place: float
    kind: str = ""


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
            if readings.stage.get(name) == "lineman":
                continue  # its windows turn for no train
            if _announced(at, readings) and all(t.signal != name for t in readings.trains):
                waited = now - self._blocked.get(name, now)
                yield Whereabouts("", name, round(-2 + waited / (waited + 150), 2))
            if at.ahead and (name in self._left or readings.window[at.ahead.name] != "white"):
                train, since = self._left.get(name, ("", now - at.running / 2))
                if readings.working[name] == "block" or now - since < at.running:
                    yield Whereabouts(
                        train, name, round(min(2, 1.01 + (now - since) / at.running), 2)
                    )
        for seen in readings.trains:
            place = self._place(seen, readings.arm[seen.signal] != "stop", now)
            yield Whereabouts(seen.train, seen.signal, round(place, 2), seen.kind)

    def _place(self, train: Seen, arm_off: bool, now: float) -> float:
        frame, at = self._post.frame, self._post.instruments.get(train.signal)
        signal = frame.signals[train.signal] if frame else None
        arriving = signal.kind == "entry" if signal else bool(at and at.rear)
        run = max(0.0, now - train.since) * (at.speed if at else BRANCH_SPEED)
        if train.phase == "passed":
            return min(1.0, 0.4 + run / SIGHT * 1.2)
        if arriving:
            sight = SIGHT_AT_FRAME if frame and at else SIGHT
            return 0.0 if train.phase == "standing" else min(0.0, run / sight - 1)
        leaving = train.phase == "approaching" and (arm_off or train.order)
        return min(0.0, PLATFORM + run / SIGHT) if leaving else PLATFORM


def _announced(at: Instrument, readings: Readings) -> bool:
    if not at.rear or readings.contact[at.name] == "white":
        return False
    gone_by = any(duty.command == Release(at.name).words for duty in readings.duties)
    return readings.window[at.rear.name] != "white" and not gone_by
