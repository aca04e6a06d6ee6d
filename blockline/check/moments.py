"""A simulated day at one moment: a copy to go on from, and a key that equal moments share."""

import pickle
import re
from hashlib import blake2b
from io import BytesIO

from blockline.host.traffic.course import Mark
from blockline.sim.routes import Routes
from blockline.sim.scenario import WorkedDay
from protocol.line.model import Instrument, Line, Post
from protocol.messages import Position, encode
from protocol.topics import Topic
from stations.readings import Snapshot
from stations.state import State

_UNCHANGING = (Line, Post, Instrument, Mark, Topic, Routes, State, Snapshot, Position)
# These only tell one message or register from an older one, and nothing here is lost or replayed.
_NUMBERING = re.compile(rb'"(?:seq|start_seq|peer_seq|rev)":\d+')
_ROUNDING = re.compile(rb"(?<=\.\d{3})\d+")


class _Freezer(pickle.Pickler):
    def __init__(self, file: BytesIO, courses: object) -> None:
        super().__init__(file)
        self.shared: list[object] = []
        self._courses = courses

    def persistent_id(self, part: object) -> int | None:
        if not (isinstance(part, _UNCHANGING) or part is self._courses):
            return None
        self.shared.append(part)
        return len(self.shared) - 1


class _Thawer(pickle.Unpickler):
    def __init__(self, frozen: bytes, shared: list[object]) -> None:
        super().__init__(BytesIO(frozen))
        self._shared = shared

    def persistent_load(self, index: int) -> object:
        return self._shared[index]


class Frozen:
    """It makes copies of a day, which share with it whatever never changes."""

    def __init__(self, day: WorkedDay) -> None:
        for entries in day.registers.values():
            entries.clear()  # the day's inspector has read them
        freezer = _Freezer(file := BytesIO(), day.host.traffic.courses)
        freezer.dump(day)
        self._bytes, self._shared = file.getvalue(), freezer.shared

    def thaw(self) -> WorkedDay:
        day: WorkedDay = _Thawer(self._bytes, self._shared).load()
        return day


class Keys:
    """Two moments with one key have the same future, to the millisecond."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[State, bytes]] = {}

    def of(self, day: WorkedDay) -> bytes | None:
        """None while a crank turns or a bell rings: the registers do not tell all of that."""
        for post in day.posts.values():
            if post.busy:
                return None
        state = day.host.state
        trains = tuple(encode(train) for train in state.every_train())
        timers = sorted((name.partition("#")[0], due) for name, due in day.due.items())
        rest = (day.now, timers, state.booked, state.issued, state.pending, state.unacknowledged)
        to_come = sorted((time, str(order)) for time, order in day.by_hand if time > day.now)
        parts = [self._of_post(name, post.state) for name, post in day.posts.items()]
        parts.append(_ROUNDING.sub(b"", b"".join(trains) + repr((rest, to_come)).encode()))
        return blake2b(b"".join(parts), digest_size=16).digest()

    def _of_post(self, name: str, state: State) -> bytes:
        last = self._last.get(name)
        if not last or last[0] is not state:
            plain = _ROUNDING.sub(b"", _NUMBERING.sub(b"", encode(state)))
            last = self._last[name] = (state, blake2b(plain, digest_size=16).digest())
        return last[1]
