"""A post's `state` message: all that can be read off its apparatus or seen from its door."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Protocol

from protocol.grammar import Form, OneOf, Words, forms, spellings
from protocol.line.frame import Frame
from protocol.line.model import Post
from protocol.messages import Count, Message, Name, Order, Phase, Seconds, Slip
from protocol.slots import signals

Items = dict[Name, Name]


@dataclass(frozen=True, slots=True)
class Seen:
    """A train within sight of a post."""

    signal: Name
    train: Name
    serial: Count
    kind: Name
    phase: Phase
    since: Seconds
    outside: bool = False
    order: Order = ""


@dataclass(slots=True)
class Lineside:
    """What a driver can see of a post, or be handed there."""

    register: Name
    world: Name
    struck: Count  # the last track event acknowledged
    arms: Items  # `spent` is a clear arm that a train has taken; `doubtful`, one not to be trusted
    orders: dict[Count, Order]  # by the train's serial
    disc_closed: bool = False
    crossover_reversed: bool = False
    night: bool = False
    routes: Items = field(default_factory=dict)  # by signal
    limits: dict[Name, Count] = field(default_factory=dict)  # km/h, by signal
    reasons: Items = field(default_factory=dict)  # why a standing train is kept, by signal
    slips: list[Slip] = field(default_factory=list)  # not yet put right; an inquiry reads them
    epoch: Count = 0  # the last reset that it has taken
    takes_empty: bool = False  # it acknowledges an empty track event, unlike the first release


@dataclass(frozen=True, slots=True)
class Hint:
    """A duty as it is published: a command that the rules ask for from line time `at`."""

    reason: Name
    article: Name
    command: tuple[Name, ...]
    at: Seconds = 0.0


@dataclass(slots=True, kw_only=True)
class Readings(Message):
    window: Items
    arm: Items
    winch: Items
    contact: Items
    seal: Items
    flap: Items
    bell: Items
    disc: Name | None = None
    crossover: Name | None = None
    sector: dict[Name, Count]
    lever: Items
    latch: Items
    key: Items
    wire: Items
    working: Items
    keeper: Name
    step: Name
    warnings: list[tuple[Name, ...]] = field(default_factory=list)  # worded like register entries
    trains: list[Seen] = field(default_factory=list)
    duties: list[Hint] = field(default_factory=list)
    needless: list[Name] = field(default_factory=list)  # free levers that no train calls for
    stage: Items = field(default_factory=dict)  # of the way back, by instrument
    due: dict[Name, Seconds] = field(default_factory=dict)  # when the train sent on should be in
    lineside: Lineside
    cranking: bool = False  # by hand, at a person's pace
    switch: Name | None = None
    # A frame's items
    track: Items | None = None
    route: Items | None = None
    points: Items | None = None
    locking: Items | None = None
    blades: Items | None = None
    repeater: Items | None = None
    derailer: Items | None = None
    works: Items | None = None
    electric: Items | None = None
    alarm: Name | None = None
    padlock: Name | None = None
    shunting: Name | None = None
    light: Name | None = None
    pilot: Name | None = None
    clearings: Count | None = None
    life: Name = ""
    rev: Count = 0
    entries: Count = 0

    @property
    def whole(self) -> "Readings":
        return self

    def read(self, item: str, name: str | None = None) -> str:
        found = getattr(self, item)
        return str(found if name is None or found is None else found.get(name))

    @property
    def at_rest(self) -> bool:
        """The normal position of art. 16, with nothing left to do."""
        return (
            set(self.window.values()) == {"white"}
            and set(self.arm.values()) == {"vertical" if self.switch == "out" else "stop"}
            and set(self.winch.values()) == {"stop"}
            and "set" not in (self.route or {}).values()
            and "red" not in (self.track or {}).values()
            and set(self.flap.values()) == {"up"}
            and "latched" not in self.latch.values()
            and set(self.working.values()) == {"block"}
            and self.disc != "closed"
            and self.step == "in"
            and not self.trains
        )


class Shown(Protocol):
    """A post's readings, of which the costly part may be made only when someone asks for it."""

    life: str
    rev: int

    @property
    def lineside(self) -> Lineside: ...

    @property
    def whole(self) -> Readings: ...


@cache
def _allowed(post: Post) -> dict[Words, set[str]]:
    allowed: dict[Words, set[str]] = {}
    for *item, value in (words for form in item_forms(post) for words in spellings(form)):
        allowed.setdefault(tuple(item), set()).add(value)
    return allowed


def fits(readings: Readings, post: Post) -> bool:
    """Whether these can be that post's, so that whoever shows them need not doubt a name."""
    signals = post.frame.signals if post.frame else post.instruments
    return (
        all(readings.read(*item) in values for item, values in _allowed(post).items())
        and readings.window.keys() == post.windows.keys()
        and readings.lineside.arms.keys() == signals.keys()
        and set(readings.arm.values()) <= {"stop", "clear", "vertical"}
        and all(train.signal in signals for train in readings.trains)
        and all((*readings.warnings, *(duty.command for duty in readings.duties)))
    )


def item_forms(post: Post) -> Iterator[Form]:
    """`ITEM [NAME] VALUE` for everything that a drill can expect of this post."""
    windows, every = OneOf(post.windows), signals(post)
    yield from forms("window", windows, "white|part|red")
    yield from forms("arm", every, "stop|clear|vertical")
    yield from forms("winch", every, "stop|clear")
    yield from forms("contact", signals(post, "contact"), "red|white")
    yield from forms("seal", signals(post, "contact"), "intact|broken")
    yield from forms("flap", windows, "up|down")
    yield from forms("bell", windows, "none|1|2|3|unclear")
    yield from forms("sector", windows, "0|1|2|3|4|5|6|7|8")
    yield from forms("lever", every, "up|down")
    yield from forms("latch", signals(post, "ahead"), "free|latched")
    yield from forms("key", signals(post, "through"), "in|out")
    yield from forms("wire", windows, "live|dead")
    yield from forms("working", every, "block|suspended|night")
    yield from forms("keeper", "auto|manual")
    yield from forms("step", "in|out")
    if post.switchable:
        yield from forms("switch", "in|out")
    if post.frame:
        yield from _frame_items(post.frame)
    if post.crossover:
        yield from forms("disc", "open|closed")
        yield from forms("crossover", "normal|reversed")


def _frame_items(frame: Frame) -> Iterator[Form]:
    points, cranks = OneOf(frame.points), frame.names("entry", "exit", "passing", block=False)
    distants = {
        signal.distant: signal.distant_kind for signal in frame.signals.values() if signal.distant
    }
    yield from forms("arm|winch", cranks, "stop|clear")
    yield from forms("arm", OneOf(distants), "stop|clear")
    yield from forms(
        "track", OneOf(n for n, track in frame.tracks.items() if track.window), "white|red"
    )
    yield from forms("route", OneOf(frame.routes), "normal|set")
    yield from forms("points", points, "normal|reversed")
    yield from forms("locking", points, "free|locked")
    yield from forms("blades", points, "sound|trailed|stiff|uncoupled|wedged")
    yield from forms("works", points, "none|declared|secured|handed-back")
    yield from forms("electric", points, "coupled|uncoupled")
    yield from forms("repeater", frame.names("entry"), "stop|clear|doubtful")
    yield from forms(
        "derailer", OneOf(t for p in frame.points.values() for t in p.derailers or ()), "on|off"
    )
    yield from forms("alarm", "silent|ringing")
    yield from forms("padlock|shunting", "on|off")
    if lit := [name for name, kind in distants.items() if kind == "light"]:
        yield from forms("repeater", OneOf(lit), "stop|clear|dark")
        yield from forms("light", "day|night|off")
        yield from forms("pilot", "lit|dark")
