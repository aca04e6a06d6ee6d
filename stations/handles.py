"""The handles through which the rules reach a post's state."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from protocol.faults import PostFault
from protocol.line.model import Post
from protocol.messages import Tally
from protocol.readings import Seen
from protocol.spelling import Spelt
from stations.frame.positions import FrameView
from stations.state import End, State, Tray, blind


class Side:
    """One instrument, with each part of its state to hand, for reading."""

    __slots__ = (
        "ahead",
        "desk",
        "gear",
        "instrument",
        "name",
        "now",
        "post",
        "rear",
        "state",
        "step",  # only a `Draft` has one
        "watch",
    )

    def __init__(self, post: Post, state: State, name: str, now: float = 0.0) -> None:
        self.post, self.state = post, state
        self.name, self.now = name, now
        self.instrument = plan = post.instruments[name]
        self.gear, self.watch, self.desk = state.gear[name], state.watch[name], state.desk[name]
        self.rear = state.ends[plan.rear.name] if plan.rear else None
        self.ahead = state.ends[plan.ahead.name] if plan.ahead else None

    @property
    def facing(self) -> "Side":
        return Side(self.post, self.state, self.post.facing(self.instrument).name)

    @property
    def standing(self) -> Seen | None:
        """The train that stands at this signal, waiting to be told something."""
        for train in self.watch.trains:
            if train.phase == "standing" and not train.order:
                return train
        return None

    @property
    def letting_go(self) -> bool:
        """The winch is at clear, or a train here has its order."""
        for train in self.watch.trains:
            if train.order:
                return True
        return self.gear.winch == "clear"

    @property
    def for_wrong_line(self) -> bool:
        """A train here is to take the other track."""
        return any(train.kind == "wrong-line" for train in self.watch.trains)

    @property
    def empty_cycle(self) -> bool:
        """The next blocking here is known to carry no train."""
        end = self.rear or self.ahead
        assert end
        return self.desk.empty > end.blockings

    @property
    def blind(self) -> bool:
        return blind(self.post, self.state)

    @property
    def told_ahead(self) -> Tally | None:
        return self._told(self.instrument.ahead.far) if self.instrument.ahead else None

    @property
    def told_rear(self) -> Tally | None:
        return self._told(self.instrument.rear.far) if self.instrument.rear else None

    @property
    def told_station(self) -> Tally | None:
        return self._told(self.instrument.station)

    def _told(self, far: str) -> Tally | None:
        """That post's last tally of this track. Another host's trains are not ours."""
        tray = self.state.trays.get(far)
        for told in tray.tallies if tray else ():
            if told.direction == self.instrument.direction:
                ours = told.world == self.state.world or not self.state.world
                return (
                    told
                    if ours
                    else Tally(told.direction, told.world, told.day, condition=told.condition)
                )
        return None

    def has(self, fault: PostFault) -> bool:
        return bool(self.state.lapses) and str(fault) in self.state.lapses

    def moved_by(self, alone: bool) -> list[End]:
        """The ends that a turn of the crank moves."""
        ends = [self.ahead] if self.ahead else []
        return [*ends, self.rear] if self.rear and not alone else ends


if TYPE_CHECKING:

    class Draft(Side):
        """An instrument within a step. Its parts are the step's own copies, and may be changed."""

        step: "Step"

else:
    Draft = Side  # Python reads attributes faster where it only ever meets one class


class Note(NamedTuple):
    entry: Spelt
    article: str
    by_keeper: bool


class Step:
    """A step being worked out: the next state, and what to write down and to send.

    The state starts as a shallow copy, and a part is copied when it is first taken up,
    so the state that the step began from is never touched. Change a part only by way of `side`,
    `end`, `tray` or `frame`: until then it is shared.
    """

    __slots__ = (
        "_frame",
        "_sides",
        "before",
        "life",
        "mail",
        "notable",
        "notes",
        "now",
        "post",
        "state",
        "wires",
    )

    def __init__(self, post: Post, state: State, now: float, life: str) -> None:
        self.post, self.before = post, state
        self.now, self.life = now, life
        self.state = state.copy()
        self.state.ends = state.ends.copy()
        self.notes: list[Note] = []
        self.wires: list[str] = []  # windows whose counters must be sent
        self.mail: list[str] = []  # posts whose letters must be sent
        self.notable: Sequence[str] = ()  # instruments whose tally may have changed
        self._sides: dict[str, Draft] = {}
        self._frame: FrameView | None = None

    def side(self, name: str) -> Draft:
        if name in self._sides:
            return self._sides[name]
        state, plan = self.state, self.post.instruments[name]
        state.gear = {**state.gear, name: state.gear[name].copy()}
        state.watch = {**state.watch, name: state.watch[name].copy()}
        state.desk = {**state.desk, name: state.desk[name].copy()}
        if plan.rear:
            self.end(plan.rear.name)
        if plan.ahead:
            self.end(plan.ahead.name)
        self._sides[name] = draft = Draft(self.post, state, name, self.now)
        draft.step = self
        return draft

    def sides(self) -> list[Draft]:
        return [self.side(name) for name in self.post.instruments]

    def touched(self) -> Iterable[Draft]:
        return self._sides.values()

    def close(self) -> None:
        """A step and its drafts refer to each other, and would wait for the garbage collector."""
        self._sides.clear()

    def end(self, window: str) -> End:
        """Most steps are turns that move a window, and nothing else of its instrument."""
        ends = self.state.ends
        if ends[window] is self.before.ends[window]:
            ends[window] = ends[window].copy()
        return ends[window]

    def beside(self, window: str) -> Draft:
        return self.side(self.post.windows[window].instrument)

    def tray(self, post: str) -> Tray:
        tray = (self.state.trays.get(post) or Tray()).copy()
        self.state.trays = self.state.trays | {post: tray}
        return tray

    @property
    def frame(self) -> FrameView:
        if not self._frame:
            assert self.state.frame
            self.state.frame = self.state.frame.copy()
            self._frame = FrameView(self.post, self.state, self.now)
        return self._frame

    def note(self, entry: Spelt, article: str = "", by_keeper: bool = False) -> None:
        self.notes.append(Note(entry, article, by_keeper))
