"""What counts as an incident. Trains come to no harm: it is recorded, and they run on.

| Entry | When |
| --- | --- |
| `two-trains` | A train enters a section that holds another. Posts switched out join theirs |
| `head-on` | Two trains are on one track between two stations, running toward each other |
| `run-through` | A train that is moved by hand passes one ahead of it |

A train at caution stops short of one that runs its way, so following it is no incident.
"""

from collections.abc import Callable, Iterable, Iterator

from blockline.host.state import HostState, Section, Train, crossing
from blockline.host.traffic.trackside import Trackside
from protocol.entries import Endangered, Mishap
from protocol.line.model import OPPOSITE, Line
from protocol.messages import Incident, Slip
from protocol.spelling import Spelt
from stations.block.slips import HARMLESS, SEAL

MOST_KEPT = 8  # not yet acknowledged; the register has them all
MOST_ACTS = 4


class Inquiry:
    def __init__(
        self,
        line: Line,
        state: HostState,
        trackside: Trackside,
        note: Callable[[float, Spelt], None],
    ) -> None:
        self._line, self._state, self._trackside, self._note = line, state, trackside, note

    def _inside(self, section: Section) -> list[Train]:
        return [train for train in self._state.trains.values() if section in train.sections]

    def entering(self, train: Train, section: Section, now: float) -> None:
        """Called before the train is counted in the section."""
        for other in self._facing(train, section):
            if other.serial not in train.met:
                self.record("head-on", section, other, train, now)
        if train.caution:
            return
        # Two that are together already make no new incident unless a keeper could part them.
        same_run = section == crossing(section[0]) and not self._line.posts[section[0]].frame
        same_run |= self._switched_out(section[0], train)
        for joined in self._joined(train, section):
            for other in self._inside(joined):
                known = other.serial in train.met and (same_run or _opposed(train, other))
                if not (known or _banks(train, other)):
                    ends = (section, joined) if section[2] == train.direction else (joined, section)
                    whole = (ends[0][0], ends[1][1], section[2])
                    self.record("two-trains", whole, other, train, now)

    def turning_back(self, works: Train, now: float) -> None:
        for section in works.sections:
            for other in self._inside(section):
                if other is not works and other.at(now) < works.x:
                    self.record("head-on", section, works, other, now)

    def coming_home(self, works: Train, now: float) -> None:
        """A train that has left the platform is in no section until it passes the signal."""
        for other in self._state.trains.values():
            left = (
                other.direction == works.direction and other.mark == 1 and other.at(now) > works.x
            )
            if left and other.kind != "wrong-line" and other.serial not in works.met:
                self.record("head-on", works.sections[0], works, other, now)

    def _facing(self, train: Train, section: Section) -> Iterator[Train]:
        """The trains that come toward this one. Only a line without a frame takes them."""
        for other in self._state.trains.values():
            on_track = any(track == section[2] and a != b for a, b, track in other.sections)
            if other.homeward:
                yield from [other] if section in other.sections else ()
            elif on_track and other.direction != train.direction and _nearing(train, other):
                yield other

    def _joined(self, train: Train, section: Section) -> Iterator[Section]:
        """This section, and those that follow it with no keeper between."""
        yield section
        entry, exit, track = section
        wrong = track != train.direction
        while entry != exit and self._switched_out(far := entry if wrong else exit, train):
            ahead = self._line.posts[far].instruments[train.direction].ahead
            assert ahead
            entry, exit = (ahead.far, far) if wrong else (far, ahead.far)
            yield entry, exit, track

    def _switched_out(self, post: str, train: Train) -> bool:
        view = self._line.posts[post].switchable and self._trackside.look(post)
        return bool(view and view.arms.get(train.direction) == "out")

    def record(
        self, kind: Mishap, section: Section, first: Train, second: Train, now: float
    ) -> None:
        state, entry = self._state, Endangered(kind, *section, first.number, second.number)
        first.met, second.met = (*first.met, second.serial), (*second.met, first.serial)
        self._note(now, entry)
        ways = {first.direction, second.direction}
        if "engine-return" in (first.kind, second.kind):
            ways.add(OPPOSITE[first.direction])
        incident = Incident(now, entry.words, self._acts(ways))
        state.incidents += 1
        state.unacknowledged = (*state.unacknowledged, incident)[-MOST_KEPT:]

    def _acts(self, directions: Iterable[str]) -> tuple[Slip, ...]:
        """The last slips on those tracks that nobody had yet put right."""
        found = [
            slip
            for name, post in self._line.posts.items()
            if (view := self._trackside.look(name))
            for slip in view.slips
            if (at := post.instruments.get(slip.signal)) and at.direction in directions
        ]
        # A seal matters only where something was then unlocked with it.
        opened = {slip.post for slip in found if slip.kind.startswith(("freed", "disc-opened"))}
        led = (s for s in found if s.kind not in HARMLESS and (s.kind != SEAL or s.post in opened))
        return tuple(sorted(led, key=lambda slip: slip.time)[-MOST_ACTS:])


def _opposed(a: Train, b: Train) -> bool:
    return a.direction != b.direction or a.homeward != b.homeward


def _nearing(a: Train, b: Train) -> bool:
    """Two trains of opposite directions have yet to meet. Each counts its metres its own way."""
    return a.x + b.at(a.t) < 0


def _banks(a: Train, b: Train) -> bool:
    """A returning engine waits just behind its own train (art. 20)."""
    return a.mate == b.serial and "engine-return" in (a.kind, b.kind)
