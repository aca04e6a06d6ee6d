"""A post's `state` message: all that can be read off its apparatus or seen from its door."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from protocol.commands import signals
from protocol.grammar import Form, OneOf, forms
from protocol.line import Post
from protocol.messages import Count, Message, Name, Order, Phase, Seconds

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

    world: Name
    struck: Count  # the last track event acknowledged
    arms: Items  # `spent` is a clear arm that a train has taken; `doubtful`, one not to be trusted
    orders: dict[Count, Order]  # by the train's serial
    disc_closed: bool = False
    crossover_reversed: bool = False


@dataclass(frozen=True, slots=True)
class Duty:
    """Something the rules ask of the keeper, from line time `at`."""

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
    duties: list[Duty] = field(default_factory=list)
    lineside: Lineside
    life: Name = ""
    rev: Count = 0
    entries: Count = 0

    def read(self, item: str, name: str | None = None) -> str:
        found = getattr(self, item)
        return str(found if name is None else found.get(name))

    @property
    def at_rest(self) -> bool:
        """The normal position of art. 16, with nothing left to do."""
        return (
            set(self.window.values()) == {"white"}
            and {*self.arm.values(), *self.winch.values()} == {"stop"}
            and set(self.flap.values()) == {"up"}
            and "latched" not in self.latch.values()
            and set(self.working.values()) == {"block"}
            and self.disc != "closed"
            and self.step == "in"
            and not self.trains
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
    if post.crossover:
        yield from forms("disc", "open|closed")
        yield from forms("crossover", "normal|reversed")
