"""Every message on the broker. They are checked as they arrive, and trusted from then on."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from protocol.bells import LONGEST
from protocol.clock import FASTEST
from protocol.line.model import Direction

FORMAT = 1
LARGEST = 64 * 1024
TALLIED = 32  # trains in one list of a tally

Name = Annotated[str, Field(max_length=64, pattern=r"^[^\x00-\x1f\x7f-\x9f]*$")]
Count = Annotated[int, Field(ge=0, lt=2**53)]
Seconds = Annotated[float, Field(ge=0, le=1e12)]
Given = Annotated[float, Field(ge=0, le=1e11)]  # seconds that the receiver adds to, and stores
Phase = Literal["approaching", "standing", "passed", "cleared", "home", "cancelled"]
Order = Literal["", "bulletin", "caution", "dispatch"]


@dataclass(slots=True, kw_only=True)
class Message:
    format: int = FORMAT


# Post to post


@dataclass(slots=True)
class Counters:
    """One end of a section: the turns it has ever cranked, and what it heard of the other."""

    register: Name
    seq: Count
    turns: Count
    echo_register: Name
    echo_seq: Count
    echo_turns: Count
    former: Name = ""  # the register that this one replaces, after `resume`
    quiet: bool = False  # it is sending no train, so its neighbour may switch out or in
    beyond: Given = 0.0  # it is switched out, and trains need this much longer
    epoch: Count = 0  # the reset from which the turns are counted


@dataclass(slots=True)
class Rhythm:
    """A ringing so far. Each turn repeats the earlier ones, so a lost message spoils nothing."""

    number: Count
    times: Annotated[tuple[Seconds, ...], Field(min_length=1, max_length=LONGEST)]
    done: bool


@dataclass(frozen=True, slots=True)
class Letter:
    """A telegram, or the advice that a lineman carries."""

    number: Count
    kind: Literal["ask", "clear", "suspend", "restored", "advice"]
    direction: Direction
    arrives: Seconds
    ref: Name = ""  # names the question, so that an old answer is not taken for a new one
    unseen: bool = False  # the last train sent on was known only by the apparatus
    wrong_line: bool = False
    empty: Count = 0  # blockings up to this one carry no train


Serials = Annotated[tuple[Count, ...], Field(max_length=TALLIED)]
Condition = Literal["rest", "busy", "amiss", "cut"]  # from best to worst


@dataclass(slots=True, unsafe_hash=True)  # one is made at most steps, and freezing is slow
class Tally:
    """What one keeper tells another of a track. `stations/block/tally.py` explains it."""

    direction: Direction
    world: Name  # the host that gave the trains their serials
    day: bool  # somebody is there, and keeps day service
    engine: bool = False  # a light engine is out, here or on the side away from the reader
    # Told to the posts in rear
    came: Serials = ()  # the last trains to have come out of the section in rear
    barred: bool = False  # they have come out, and still no train may follow
    condition: Condition = "rest"  # the worst from here to the next station
    # Told to the posts ahead
    sent: Serials = ()  # the trains not yet known to have reached the reader
    wrong_line: Literal["", "waiting", "out"] = ""


@dataclass(slots=True)
class Mail:
    register: Name
    letters: Annotated[tuple[Letter, ...], Field(max_length=32)]
    echo_register: Name
    echo_number: Count
    tallies: Annotated[tuple[Tally, ...], Field(max_length=2)] = ()
    epoch: Count = 0


@dataclass(slots=True)
class Current(Message):
    """What one post puts on a circuit. It counts only if `hail` names the receiver's life."""

    line: Name
    life: Name  # new at each start of a process
    hail: Name
    number: Count  # heartbeats repeat the last one
    sent: Seconds  # real time on the sender's own clock
    counters: Counters | None = None
    ring: Rhythm | None = None
    mail: Mail | None = None


# Host to post


@dataclass(frozen=True, slots=True)
class Sighting:
    """What a keeper sees of a train, and hears from its guard."""

    signal: Name
    train: Name
    serial: Count  # train numbers come round again; this never does
    kind: Name
    phase: Phase
    outside: bool = False  # it runs outside the block: by telegraph, or at caution
    report: bool = False  # its guard has an irregularity to report (art. 24)
    banked: bool = False  # an engine pushes it, and will leave it on the way


@dataclass(frozen=True, slots=True)
class TrackEvent:
    """One that tells of nothing only asks to be acknowledged."""

    number: Count
    strike: tuple[Literal["treadle", "contact"], Name] | None = None
    sighting: Sighting | None = None
    reset: Count = 0  # an instructor has taken every train off; this epoch begins


@dataclass(slots=True)
class Track(Message):
    """The events that a post has yet to acknowledge."""

    line: Name
    world: Name
    hail: Name
    events: Annotated[tuple[TrackEvent, ...], Field(max_length=64)]


Said = Annotated[tuple[Name, ...], Field(min_length=1, max_length=16)]  # worded by the reader


@dataclass(frozen=True, slots=True)
class Slip:
    """A keeper's act against the rules: what was wrong, and at which signal."""

    post: Name
    time: Seconds
    kind: Name
    signal: Name
    article: Name


@dataclass(frozen=True, slots=True)
class Hold:
    """Why a train stands."""

    cause: Name
    train: Name
    where: Name = ""  # a post, or the train ahead
    signal: Name = ""
    reason: Name = ""  # the keeper's


@dataclass(frozen=True, slots=True)
class Incident:
    """Two trains in each other's way. `words` are those of the host's entry."""

    time: Seconds
    words: Said
    acts: tuple[Slip, ...] = ()  # what led to it, oldest first


@dataclass(slots=True)
class ClockMessage(Message):
    """The line clock, and the faults that lie on the wires."""

    life: Name
    sent: Seconds
    rev: Count
    time: Given
    speed: Annotated[float, Field(gt=0, le=FASTEST)]
    paused: bool
    brisk: bool = False  # `speed` rises by itself while no person has anything to do
    set_speed: Annotated[float, Field(gt=0, le=FASTEST)] = 1.0
    real_trains: bool = False  # none is simulated: the posts work from their sensors
    faults: tuple[tuple[Name, ...], ...] = ()
    incidents: tuple[Incident, ...] = ()  # those not yet acknowledged
    held: tuple[Hold, ...] = ()
    astir: tuple[Name, ...] = ()  # the posts that have a duty, the soonest first
    trains_out: Count = 0
    unshown: tuple[Name, ...] = ()  # live posts whose last `state` has not come: they say it again

    @property
    def rate(self) -> float:
        return 0.0 if self.paused else self.speed


# To anyone


@dataclass(slots=True)
class Presence(Message):
    """Sent each second and never retained: a retained message proves nobody alive."""

    life: Name
    age: Seconds = 0.0
    rev: Count = 0
    time: Seconds = 0.0
    dropped: Count = 0  # payloads that made no sense
    rival: Name = ""  # on `claim`: another life that has claimed the same name


@dataclass(slots=True)
class Entry(Message):
    """A line of a register. `words` are free of language; the reader's catalogue words them."""

    number: Count
    time: Seconds
    by: Literal["keeper", "auto", "line"]
    words: Said
    article: Name = ""

    def begins_with(self, words: tuple[str, ...]) -> bool:
        return self.words[: len(words)] == words


@dataclass(slots=True)
class Stroke(Message):
    """One turn heard on a bell, `at` seconds into its ringing."""

    window: Name
    at: Seconds


@dataclass(slots=True)
class Position:
    train: Name
    direction: Direction
    kind: Name
    km: Annotated[float, Field(allow_inf_nan=False)]
    kmh: Annotated[float, Field(allow_inf_nan=False)]  # signed like `km`; 0 when it stands
    status: Literal["waiting", "running", "standing", "arrived"]
    sections: tuple[tuple[Name, Name, Direction], ...] = ()  # entry post, exit post, track
    held: Hold | None = None


@dataclass(slots=True)
class Trains(Message):
    time: Seconds
    trains: tuple[Position, ...]
    incidents: Count = 0  # since the last reset


@dataclass(slots=True)
class Pulse:
    """A process's answer to `sync`: enough to tell when nothing is left in flight."""

    life: Name
    rev: Count
    world: Count
    busy: bool
    wake: Seconds | None = None  # the line time of its next act
    sent: dict[Name, Count] = field(default_factory=dict)
    received: dict[Name, Count] = field(default_factory=dict)


@dataclass(slots=True)
class Request(Message):
    command: Annotated[str, Field(max_length=400)]
    id: Name = ""
    lang: Name | None = None  # of the reply; one that is not known gets English
    by_hand: bool = False  # crank at a person's pace, whatever the clock's speed


@dataclass(slots=True)
class Reply(Message):
    ok: bool
    id: Name | None = None
    command: str | None = None
    code: Name | None = None
    article: Name | None = None
    message: str | None = None
    turns: Count | None = None
    entries: tuple[Entry, ...] | None = None
    pulse: Pulse | None = None


M = TypeVar("M")


class Junk(ValueError):
    """A payload that is not the message its topic should carry."""


class OtherFormat(Junk):
    def __init__(self, version: int) -> None:
        super().__init__(version)
        self.version = version


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def encode(message: object) -> bytes:
    return _adapter(type(message)).dump_json(message, exclude_none=True)  # type: ignore[arg-type]


def restore(kind: type[M], stored: bytes) -> M:
    """Read what `encode` wrote, whatever its size."""
    try:
        found: M = _adapter(kind).validate_json(stored)  # type: ignore[arg-type]
    except ValidationError as error:
        raise Junk(error.errors()[0]["msg"]) from None
    return found


_VERSION = re.compile(rb'"format"\s*:\s*([0-9]{1,6})\b')


def decode(kind: type[M], payload: bytes) -> M:
    """Read a payload from the broker."""
    if len(payload) > LARGEST:
        raise Junk("too large")
    # The version is read first: a later format need not fit today's fields.
    if (version := _VERSION.search(payload)) and int(version[1]) != FORMAT:
        raise OtherFormat(int(version[1]))
    return restore(kind, payload)


def decode_request(payload: bytes) -> Request:
    """A command, as plain text or in its JSON form."""
    if payload.lstrip()[:1] == b"{":
        return decode(Request, payload)
    try:
        text = payload[:1601].decode("utf-8-sig")
    except UnicodeError:
        raise Junk("not UTF-8") from None
    if len(text) > 400:
        raise Junk("too large")
    return Request(text)
