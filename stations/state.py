"""All that a post remembers. It is stored whole, so a new field needs a default."""

from collections.abc import Callable
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, ClassVar, Literal, Self

from protocol.line.model import BLOCKING, Post
from protocol.messages import Counters, Letter, Slip, Tally
from protocol.readings import Seen


class Record:
    """Its fields are immutable values, so a shallow copy shares nothing that can change."""

    __slots__ = ()
    values: ClassVar[Callable[[object], tuple[object, ...]]]  # a record's fields, in order

    def __init_subclass__(cls) -> None:
        cls.values = attrgetter(*cls.__annotations__)
        # Every step copies and compares records, so the code for that is written out for each
        # kind, as `dataclass` does with `__init__`.
        copied = "".join(f"new.{name} = self.{name}; " for name in cls.__annotations__)
        alike = "".join(f" and self.{name} == other.{name}" for name in cls.__annotations__)
        scope: dict[str, Any] = {"kind": cls, "blank": object.__new__}
        exec(f"def copy(self): new = blank(kind); {copied}return new", scope)
        exec(f"def __eq__(self, other): return type(other) is kind{alike}", scope)
        for method in ("copy", "__eq__"):
            setattr(cls, method, scope[method])

    def copy(self) -> Self:
        raise NotImplementedError  # each kind of record is given its own


@dataclass(slots=True)
class Gear(Record):
    """The moving parts of one instrument."""

    winch: Literal["stop", "clear"] = "stop"
    arm: Literal["stop", "clear", "vertical"] = "stop"
    lever: Literal["up", "coupled", "alone"] = "up"
    latched: bool = False
    dislocated: bool = False
    contact_made: bool = False  # the small window shows white
    seal_broken: bool = False
    key_in: bool = False
    engine_due: bool = False
    lever_held: bool = False  # lever 1a, by the crossover


@dataclass(slots=True)
class End(Record):
    """One end of a section. Counters only ever grow, so no message can move a window back."""

    entry: bool
    turns: int = 0
    heard: int = 0
    epoch: int = 0  # the reset from which both are counted
    peer: str = ""  # the register at the far end
    peer_seq: int = 0
    former: str = ""  # what the far end knew this register as, before `resume`
    offer: Counters | None = None  # the news that put this post out of step
    live: bool = False
    met: bool = False  # the far end has been heard since this post started
    rejected: bool = False
    quiet: bool = False  # the far end is sending no train
    beyond: float = 0.0  # running time past the far end, when that is switched out
    flap_down: bool = False
    bell: str = "none"

    @property
    def sector(self) -> int:
        return self.turns - self.heard if self.entry else self.heard - self.turns

    @property
    def white(self) -> bool:
        return self.turns == self.heard

    @property
    def red(self) -> bool:
        return self.sector == BLOCKING

    @property
    def turning(self) -> bool:
        """A blocking is part of the way through."""
        return (self.turns - self.heard) % BLOCKING != 0

    @property
    def colour(self) -> str:
        return "white" if self.white else "red" if self.red else "part"

    @property
    def blockings(self) -> int:
        return self.turns // BLOCKING


@dataclass(frozen=True, slots=True)
class Calls:
    """Bell 3 is due at `at`, and has been rung `made` times without an answer."""

    at: float
    made: int = 0


@dataclass(frozen=True, slots=True)
class Sent:
    """A train that has gone on, and has not been reported in."""

    serial: int
    train: str
    kind: str
    banked: bool = False


@dataclass(slots=True)
class Watch(Record):
    """What a keeper has noticed and done at one instrument, whoever was on duty."""

    trains: tuple[Seen, ...] = ()
    came: tuple[int, ...] = ()  # the last trains out of the section in rear
    sent: tuple[Sent, ...] = ()  # the trains in the section ahead
    abroad: tuple[Sent, ...] = ()  # at a station: those anywhere short of the next one
    unseen: bool = False  # the last train was known only by the apparatus
    slips: tuple[Slip, ...] = ()
    opened: float = 0.0  # when the signal was last opened
    for_night: bool = False  # that was in night service
    taken: bool = False  # a train has taken the signal since it was opened
    gone: bool = False  # a train has gone by, and has not been blocked for
    alone: bool = False  # that blocking is for the section ahead only
    key_used: bool = False  # such a blocking has been made since the key was put in
    wrong_line: bool = False  # that train struck no contact (art. 22)
    announced: bool = False
    awaited: bool = False  # bell 1 was heard, and its train has not come
    to_acknowledge: bool = False
    due: float | None = None  # when the section ahead should be freed
    overdue: Calls | None = None
    unacknowledged: Calls | None = None
    slow: Calls | None = None  # the post in rear has not blocked
    summoned: tuple[str, ...] = ()  # windows whose bell 3 has had no answer
    last: str = ""  # only in registers of the first release: see `tally.migrate`
    out: bool = False  # likewise


@dataclass(slots=True)
class Desk(Record):
    """The paperwork of one instrument: telegrams, advice and reports."""

    suspended: bool = False  # the block is not being worked here (art. 24)
    tried: float = 0.0  # when it was suspended, or a return to it last tried
    stuck_since: float | None = None  # the way ahead is empty, and yet the block is not at rest
    vertical_at: float | None = None
    asked: Letter | None = None  # the question now standing, sent or received
    answer: Letter | None = None
    advice: Letter | None = None  # the lineman's word, sent or received
    empty: int = 0  # blockings up to this one carry no train
    empty_at: float = 0.0
    promised: bool = False  # a wrong-line train has been given the track (art. 22)
    guard_reported: bool = False
    seal_to_report: bool = False
    fault_to_report: bool = False
    dead_since: float | None = None


@dataclass(slots=True)
class Tray(Record):
    """The letters exchanged with one other post."""

    unanswered: tuple[Letter, ...] = ()  # sent, and not yet acknowledged
    peer: str = ""
    received: int = 0
    tallies: tuple[Tally, ...] = ()  # the last that it sent


@dataclass(frozen=True, slots=True)
class Works:
    """A declaration of works on one set of points."""

    points: str
    begun: float
    power: bool = False  # worked under the stricter rule for power frames
    secured: str = ""  # the position for which the agent has given his word
    ordered: bool = False  # there is a speed-restriction order
    handed_back: bool = False
    throws: int = 0  # of the lever, since the hand-back


Names = frozenset[str]


@dataclass(slots=True)
class FrameState(Record):
    """A frame. The cranks that have a field of the block are in `Gear`."""

    reversed: Names = frozenset()
    routes: Names = frozenset()
    entered: Names = frozenset()  # tracks whose exit route has not been restored since an entry
    cranks: Names = frozenset()
    fallen: Names = frozenset()  # arms at stop though their crank is clear
    opened: float = 0.0  # when a crank was last turned to clear
    used: Names = frozenset()  # cranks put back since their route was set
    taken: Names = frozenset()  # routes that a train has come onto
    pedals: Names = frozenset()
    padlocked: bool = False
    shunting: bool = False
    trains: tuple[Seen, ...] = ()  # at the signals of the branch
    faults: Names = frozenset()
    trailed: Names = frozenset()
    uncoupled: Names = frozenset()
    wedged: Names = frozenset()
    inspected: Names = frozenset()
    clearings: int = 0
    alarm: bool = False
    light: Literal["day", "night", "off"] = "day"
    to_note: tuple[tuple[str, ...], ...] = ()
    works: tuple[Works, ...] = ()
    declarations: int = 0
    notices: tuple[tuple[str, float], ...] = ()  # given to the electrical service
    unlocked: Names = frozenset()  # levers whose electric lock is uncoupled
    warned: Names = frozenset()  # signals whose driver has been told his speed
    untried: Names = frozenset()  # branches that no train has faced since works


@dataclass(slots=True)
class State(Record):
    register: str
    gear: dict[str, Gear]
    ends: dict[str, End]
    watch: dict[str, Watch]
    desk: dict[str, Desk]
    trays: dict[str, Tray] = field(default_factory=dict)
    frame: FrameState | None = None
    switched_out: bool = False
    seq: int = 0  # grows with each movement of the apparatus
    start_seq: int = 0
    disc: Literal["open", "locked", "freed"] = "open"
    crossover_reversed: bool = False
    auto: bool = False
    night: bool = False
    morning: float = 0.0  # when night service is due to end
    alone_since: float | None = None  # this post keeps night service, and a neighbour does not
    real_trains: bool = False  # so no train is ever in sight
    epoch: int = 0  # the last reset
    lapses: tuple[str, ...] = ()  # the faults that lie in the post, other than its frame's
    letters: int = 0
    bulletins: int = 0
    stopped: tuple[str, ...] = ()  # trains noted and not yet reported (art. 3)
    world: str = ""  # the host whose track events `struck` counts
    struck: int = 0

    @property
    def in_step(self) -> bool:
        for end in self.ends.values():  # noqa: SIM110  # `all` takes twice as long
            if end.offer:
                return False
        return True


def blind(post: Post, state: State) -> bool:
    """The trains are real ones, so there may be one where the keeper sees none."""
    return state.real_trains or bool(post.sensors)


def at_rest(post: Post, register: str) -> State:
    """A new post, in the normal position of art. 16."""
    return State(
        register=register,
        gear={name: Gear() for name in post.instruments},
        ends={name: End(window.entry) for name, window in post.windows.items()},
        watch={name: Watch() for name in post.instruments},
        desk={name: Desk() for name in post.instruments},
        frame=FrameState() if post.frame else None,
    )
