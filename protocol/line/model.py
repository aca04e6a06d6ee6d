"""A line as the posts know it: who is next to whom, and what apparatus each has.

Positions are metres along the direction of travel, so they always grow as a train runs.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from protocol.errors import BadInput
from protocol.grammar import OneOf, fold, nearest
from protocol.i18n import printable, say
from protocol.line.frame import Frame
from protocol.line.hardware import Output, Sensor

Direction = Literal["even", "odd"]
DIRECTIONS: tuple[Direction, Direction] = ("even", "odd")
OPPOSITE: dict[str, Direction] = {"even": "odd", "odd": "even"}
FRENCH = {"pair": "even", "impair": "odd"}
BLOCKING = 8  # turns of the crank (art. 9)


def plain_name(name: str) -> str:
    """A name as it stands in topics and file names."""
    return re.sub(r"[\s!-/:-@\[-^`{-~’]+", "-", fold(name)).strip("-")


def along(direction: str, km: float) -> float:
    """Odd trains run toward the higher kilometres."""
    return km * (1000 if direction == "odd" else -1000)


@dataclass(frozen=True, slots=True)
class Window:
    """One end of a section, with its wire, bell and flap."""

    name: str
    instrument: str
    direction: Direction
    far: str  # the post at the other end
    entry: bool  # trains enter the section here


@dataclass(frozen=True, slots=True)
class Instrument:
    """A signal with its winch, its blocking lever and one or two windows."""

    name: str
    post: str
    direction: Direction
    rear: Window | None
    ahead: Window | None
    treadle: bool
    contact: str | None  # the rail contact that works the small window
    signal_at: float
    contact_at: float
    speed: float  # metres a second, from here to the next signal
    running: float  # seconds a train is allowed until the next post can free the section
    station: str  # the station it exchanges telegrams with; at a block post, the one ahead
    to_station: float  # seconds a train is allowed to the station ahead
    sections: int  # between here and that station

    @property
    def semaphore(self) -> bool:
        return self.ahead is not None

    @property
    def through(self) -> bool:
        return self.ahead is not None and self.rear is not None

    @property
    def neighbours(self) -> list[str]:
        return [window.far for window in (self.rear, self.ahead) if window]


@dataclass(frozen=True, eq=False, slots=True)
class Post:
    id: str
    name: str
    km: float
    station: bool
    crossover: bool
    instruments: dict[str, Instrument]
    aliases: tuple[str, ...] = ()
    frame: Frame | None = None
    switchable: bool = False  # it can be switched out, which joins its two sections
    sensors: tuple[Sensor, ...] = ()
    outputs: tuple[Output, ...] = ()
    windows: dict[str, Window] = field(init=False)
    wires: dict[tuple[str, str], Window] = field(init=False)  # by neighbour and direction
    neighbours: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        found = (w for i in self.instruments.values() for w in (i.ahead, i.rear) if w)
        windows, fill = sorted(found, key=lambda w: w.name), object.__setattr__
        fill(self, "windows", {window.name: window for window in windows})
        fill(self, "wires", {(window.far, window.direction): window for window in windows})
        fill(self, "neighbours", tuple(dict.fromkeys(window.far for window in windows)))

    @property
    def correspondents(self) -> tuple[str, ...]:
        """The posts reached by a lineman or by telegraph."""
        stations = [i.station for i in self.instruments.values() if self.station]
        return tuple(dict.fromkeys([*self.neighbours, *stations]))

    @property
    def contacts(self) -> dict[str, Instrument]:
        """Every rail contact, with those that serve banking engines (art. 12)."""
        found = {i.contact: i for i in self.instruments.values() if i.contact}
        for i in self.instruments.values():
            if i.rear and i.ahead and (self.crossover or i.direction == "odd"):
                found[i.rear.name] = i
        return found

    def facing(self, instrument: Instrument) -> Instrument:
        """The instrument for the other track, on the same side of this post."""
        window = instrument.ahead or instrument.rear
        assert window
        return self.instruments[self.wires[window.far, OPPOSITE[window.direction]].instrument]


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    title: str
    fingerprint: str  # differs between two descriptions that must not be worked together
    posts: dict[str, Post] = field(repr=False)  # in the odd direction

    @cached_property
    def post_names(self) -> OneOf:
        return self.names_of(tuple(self.posts))

    def names_of(self, ids: tuple[str, ...]) -> OneOf:
        written = {"-".join(self.posts[id].name.split()): id for id in ids}
        return OneOf(ids, written | {a: id for id in ids for a in self.posts[id].aliases})

    def post(self, name: str) -> Post:
        if found := self.post_names.read(plain_name(name)):
            return self.posts[found]
        guess = nearest(name, self.posts, cutoff=0)
        raise BadInput(say("no-such-post", name=printable(name), line=self.name, guess=guess))

    def track(self, direction: str) -> list[Instrument]:
        """The instruments a train meets, in order."""
        found = (i for post in self.posts.values() for i in post.instruments.values())
        return sorted((i for i in found if i.direction == direction), key=lambda i: i.signal_at)
